"""One member of the predictive ensemble: a parameter draw, pushed forward with a fresh error."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from enor.data.bar_on_grid import BarOnGrid
from enor.data.several_bars import SeveralBars
from enor.data.simulated import SimulatedObservations
from enor.microscale.dispersion import CURVE_POINTS
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.prediction.corrector import corrector, corrector_of_loads
from enor.prediction.group_velocity import (
    central_damping,
    central_frequencies,
    central_kernel,
    ray_group_velocity,
)
from enor.prediction.loss_curves import realisation_curves
from enor.prediction.packets import PacketSet
from enor.prediction.small_errors import with_small_errors
from enor.prediction.tracks import Track
from enor.problem import Parameters, Problem
from enor.support.arrays import Array
from enor.support.caching import cached
from enor.support.seeds import Stream, generator
from enor.text.scales import Scales

if TYPE_CHECKING:  # it imports xarray, which a worker needs only for a record
    from enor.prediction.held_back import HeldBack

# Named curves; one is None where the realisation is unstable on the bar that it needs.
Member = dict[str, Array | None]
Measuring = Callable[[Array, np.random.Generator], Array]


_OF_LOSS = ("phase_velocity", "attenuation", "damping")
_RIPPLES = 12  # other bars, whose ripples the members take in turn


@dataclass(frozen=True)
class PredictionOptions:
    """What is predicted from the draws. Exact curves, packets and the track need a known bar."""

    highest_frequency: float  # of the group velocity's curve
    highest_wavenumber: float  # of the dispersion curve
    members: int = 200
    seed: int = 0
    bar: BarOnGrid | None = None  # on which the observations were made
    corrector: str = "none"  # the order to which the ripple within each cell is added back
    averages: int = 0  # how many times the observations were averaged over one cell
    small_errors: SimulatedObservations | None = None  # the loads that size them, if packets get them
    packets: PacketSet | None = None
    track: Track | None = None
    held_back: "HeldBack | None" = None
    stratified: bool = False  # whether the members' ξ are a Latin hypercube, which steadies a small ensemble
    learnt_band: tuple[float, float] | None = None  # the ω between which a lossy bar's model holds
    first_stop: int | None = None  # the fewest draws a chain, if the chains stop on converging
    scales: Scales = Scales()  # noqa: RUF009  (immutable)

    @property
    def omega(self) -> Array:
        return np.linspace(0, self.highest_frequency, CURVE_POINTS)

    @property
    def wavenumbers(self) -> Array:
        return np.linspace(0, self.highest_wavenumber, 161)

    def member_span(self, chains: int, draws: int) -> int:
        """Return over how many of a chain's first draws the members are spread: more than half of them.

        If the chains' length is not known beforehand, the span doubles, so that members are seldom made anew.
        """
        if self.first_stop is None:
            return draws
        span = self.first_stop
        while 2 * span <= draws:
            span *= 2
        return draws if span * chains < self.members else min(span, draws)

    def member_places(self, chains: int, draws: int) -> tuple[Array, Array]:
        """Return the chain and the draw behind each member.

        They are evenly spaced and in order, so the live bands use members that the final ones keep.
        """
        members, spacing = (
            np.arange(self.members),
            self.member_span(chains, draws) / -(-self.members // chains),
        )
        return members % chains, (members // chains * spacing).astype(int)


@dataclass(frozen=True)
class Predictor:
    """Makes the curves of member `index` from its draw. Its ξ depend on the index, and not on l_gp."""

    problem: Problem
    options: PredictionOptions

    def operator(self, draw: Parameters, grid: Grid, stream: Stream, index: int) -> Operator:
        """Return a realisation with any drift. Where the layers are unknown, that is another bar's."""
        operator, drift, packets = (
            self.realisation(draw, grid, stream, index),
            self.problem.drift,
            self.options.packets,
        )
        if drift and stream is Stream.PACKET_FIELD and packets and packets.starts_anywhere:
            return drift.elsewhere(index).applied(operator) if draw.values else operator
        return self.problem.with_drift(operator)

    def realisation(self, draw: Parameters, grid: Grid, stream: Stream, index: int) -> Operator:
        model, error = self.problem.model, self.problem.error
        if not draw.values:
            return model.uniform(draw.free, grid)
        xi = self._normals(stream, index, error.noise_size(grid))
        operator = model.damped(error.realise(grid, model.weights(draw.free), draw.values, xi), draw.free)
        if model.damping is None:
            return operator
        (normal,) = self._normals(Stream.DAMPING, index, 1)
        return replace(operator, damping=operator.damping * np.exp(model.damping.error * normal))

    def _normals(self, stream: Stream, index: int, size: int) -> Array:
        options = self.options
        if options.stratified:
            return _latin_hypercube(options.seed, stream, options.members, size)[index]
        return generator(options.seed, stream, index).standard_normal(size)

    def curves(self, draw: Parameters, index: int = 0) -> Member:
        """Return all that the live plots show."""
        model, options = self.problem.model, self.options
        operator = self.operator(draw, model.grid, Stream.TRAINING_FIELD, index)
        training, typical = self._final_step(operator, draw, index), self._typical(operator, draw, index)
        return {
            "kernel": central_kernel(typical),
            "frequency": central_frequencies(model, typical, options.wavenumbers),
            **self._speeds(operator, draw, index),
            "training": training,
            **(self.packets(draw, index) if options.packets else {}),
            **(
                {"packet": self._held_back(options.held_back, operator, draw, index)}
                if options.held_back
                else {}
            ),
        }

    def _speeds(self, operator: Operator, draw: Parameters, index: int) -> Member:
        model, omega = self.problem.model, self.options.omega
        if not operator.is_stable:
            return dict.fromkeys(("group_velocity", *(_OF_LOSS if model.damping else ())))
        if model.damping is None:
            return {"group_velocity": ray_group_velocity(model, operator, omega)}
        curves = realisation_curves(model, operator, omega)
        if (sd := model.damping.undetermined) and draw.values:
            curves["attenuation"] *= np.exp(sd * self._normals(Stream.DAMPING, index, 2)[1] - sd**2 / 2)
        return {**curves, "damping": central_damping(operator)}

    def packets(self, draw: Parameters, index: int) -> Member:
        """Return u on the long bar's interior, shape (packets, nodes), both with any noise and without."""
        packets = self.options.packets
        assert packets is not None
        operator = self.operator(draw, packets.bar.grid, Stream.PACKET_FIELD, index)
        if not operator.is_stable:
            return {"packet": None}
        u = self.with_packet_ripple(packets, packets.solver().solve_many(operator, packets.step), draw, index)
        noisy = self._with_noise(u, draw, 2 * index)
        return {"packet": u} if noisy is u else {"packet": noisy, "packet_parameters": u}

    def packet_history(self, steps: Array, draw: Parameters, index: int) -> Member:
        """Return the first packet at each of `steps`, shape (steps, nodes)."""
        packets = self.options.packets
        assert packets is not None
        operator = self.operator(draw, packets.bar.grid, Stream.PACKET_FIELD, index)
        if not operator.is_stable:
            return {"packet": None}
        smooth = packets.solver().history(operator, steps)[:, 0]
        return {
            "packet": self._with_noise(self.with_packet_ripple(packets, smooth, draw, index), draw, 2 * index)
        }

    def measured_velocity(self, draw: Parameters, index: int = 0) -> Member:
        track = self.options.track
        assert track is not None
        operator = self.operator(draw, track.bar.grid, Stream.TRACK_FIELD, index)
        return {"measured_velocity": track.measure_model(operator) if operator.is_stable else None}

    def training_loads(self, name: str, draw: Parameters, index: int) -> Member:
        """Return the training loads alone, under `name`."""
        operator = self.operator(draw, self.problem.model.grid, Stream.TRAINING_FIELD, index)
        return {name: self._final_step(operator, draw, index)}

    def _typical(self, operator: Operator, draw: Parameters, index: int) -> Operator:
        """Return a realisation whose centre may lie anywhere along the drift, and so stands for the whole bar."""
        if (drift := self.problem.drift) is None:
            return operator
        alone = self.realisation(draw, operator.grid, Stream.TRAINING_FIELD, index)
        return drift.elsewhere(index).applied(alone) if draw.values else alone

    def _held_back(
        self, held_back: "HeldBack", operator: Operator, draw: Parameters, index: int
    ) -> Array | None:
        if not operator.is_stable:
            return None
        return self._with_noise(held_back.forecast(operator), draw, 2 * index, held_back.as_measured)

    def _final_step(self, operator: Operator, draw: Parameters, index: int) -> Array | None:
        """Return u on the interior at the training window's last step, shape (loads, nodes)."""
        observations = self.problem.observations
        if not operator.is_stable:
            return None
        smooth = observations.forecast(operator)
        averages = self.options.averages
        if isinstance(observations, SeveralBars):
            with_ripple = corrector_of_loads(observations, self.options.corrector, averages, averages > 1)
            u = with_ripple(smooth).astype(np.float32)
        else:
            u = self._with_ripple(self.options.bar, smooth, averages)
        measured = self.options.held_back.loads_as_measured if self.options.held_back else None
        return self._with_noise(u, draw, 2 * index + 1, measured, np.sqrt(self.problem.load_weights)[:, None])

    def with_packet_ripple(self, packets: PacketSet, smooth: Array, draw: Parameters, index: int) -> Array:
        """Add the ripple. If the bar's layers are unknown, it is that of another bar of its material."""
        if packets.in_field:
            return smooth.astype(np.float32)
        u = self._with_ripple(self.ripple_bar(packets, draw, index), smooth, packets.averages)
        return self.with_small_errors(u, smooth, self.options.corrector, draw, index)

    def ripple_bar(self, packets: PacketSet, draw: Parameters, index: int) -> BarOnGrid | None:
        """Return the bar whose layers give a member its ripple."""
        if not packets.is_any_bar:
            return packets.bar
        rng = generator(self.options.seed, Stream.RIPPLE, index % _RIPPLES)
        return packets.bar.another(rng) if draw.values else None

    def with_small_errors(self, u: Array, smooth: Array, order: str, draw: Parameters, index: int) -> Array:
        if self.options.small_errors is None or not draw.values:
            return u
        xi, kernel = self._normals(Stream.SMALL_ERRORS, index, 2), self.problem.model.uniform(draw.free)
        return with_small_errors(u, smooth, self.options.small_errors, order, kernel, xi)

    def _with_ripple(self, bar: BarOnGrid | None, smooth: Array, averages: int) -> Array:
        order, filtered = self.options.corrector, self.options.averages > 1
        u = smooth if bar is None else corrector(bar, order, averages, filtered)(smooth)
        return u.astype(np.float32)

    def _with_noise(
        self,
        u: Array,
        draw: Parameters,
        index: int,
        as_measured: Measuring | None = None,
        root_weight: Array | float = 1.0,
    ) -> Array:
        """Add the error model's noise, or else that of a record's measurement."""
        sd = self.problem.error.output_noise(draw.values) if draw.values else 0
        if not draw.values or not (sd or as_measured):
            return u
        rng = generator(self.options.seed, Stream.NOISE, index)
        if as_measured and not sd:
            return as_measured(u, rng)
        return (u + sd / root_weight * rng.standard_normal(u.shape)).astype(np.float32)


@cached
def _latin_hypercube(seed: int, stream: Stream, members: int, size: int) -> Array:
    """Return ξ of shape (members, size). Each column has every normal quantile once, whatever the size."""
    quantiles = ndtri((np.arange(members) + 0.5) / members)
    return (quantiles / quantiles.std())[generator(seed, stream, 0).random((size, members)).argsort(axis=1).T]


def predict_each(
    predict: Callable[[Parameters, int], Member], draws: Mapping[int, Parameters]
) -> dict[int, Member]:
    return {index: predict(draw, index) for index, draw in draws.items()}
