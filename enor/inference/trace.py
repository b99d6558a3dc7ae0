"""The draws of a run as they arrive, and their layout as ArviZ groups."""

import numpy as np
import xarray as xr

from enor.inference.diagnostics import has_converged
from enor.inference.draws import draw_count, thetas
from enor.inference.options import SamplerOptions
from enor.inference.posterior import PriorDensity
from enor.mlda.chain import Draws
from enor.problem import Problem
from enor.support.arrays import Array

_USUAL_DRAWS = 250  # by which most runs have converged, unless their draws are balanced


class Trace:
    """The draws of all chains. Chains run unevenly, so only those that all have reached are reported."""

    def __init__(
        self, problem: Problem, options: SamplerOptions, nor: Array, stored: xr.DataTree | None = None
    ) -> None:
        self._problem, self._nor, self.options = problem, nor, options
        self.stored = stored  # the draws of an earlier attempt
        self.tune = options.tune
        self.total = options.tune + options.draws  # lowered if the chains converge sooner
        self.lengths = np.zeros(options.chains, dtype=int)
        self.seconds_per_draw: float | None = None
        self.refitting_evaluations = 0
        shape = (options.chains, self.total)
        theta, levels = (*shape, nor.size + len(self._problem.error_names)), (*shape, 2)
        self.draws = Draws(
            np.zeros(theta), np.zeros(shape), np.zeros(levels, int), np.zeros(levels, int),
            np.zeros(theta), np.zeros(shape),
        )  # fmt: skip

    def add(self, chain: int, new: Draws, seconds: float) -> None:
        stretch = slice(self.lengths[chain], self.lengths[chain] + len(new.x))
        for stored, values in zip(self.draws, new, strict=True):
            stored[chain, stretch] = values
        self.lengths[chain], latest = stretch.stop, seconds / len(new.x)
        self.seconds_per_draw = 0.8 * (self.seconds_per_draw or latest) + 0.2 * latest

    def adopt_kept(self) -> None:
        """Take over the stored draws, after the burn-in has been made again."""
        stored = self.stored
        assert stored is not None
        count, statistics = (min(draw_count(stored), self.total - self.tune), stored["sample_stats"].dataset)
        stretch = slice(self.tune, self.tune + count)
        self.draws.x[:, stretch] = thetas(self._problem, stored)[:, :count]
        self.draws.log_density[:, stretch] = statistics["lp"][:, :count]
        steps = self.options.subchain
        self.draws.proposed[:, stretch, 0] = steps
        self.draws.proposed[:, stretch, 1] = statistics["evaluated"][:, :count]
        self.draws.accepted[:, stretch, 0] = np.rint(statistics["coarse_acceptance"][:, :count] * steps)
        self.draws.accepted[:, stretch, 1] = statistics["accepted"][:, :count]
        self.lengths[:] = stretch.stop

    @property
    def length(self) -> int:
        return int(self.lengths.min())

    @property
    def expected_total(self) -> int:
        """A guess at where the chains will end, for showing progress."""
        if self.options.stop == "draws":
            return self.total
        if self.options.is_balanced:
            return self.tune + self.options.earliest_stop(self.length - self.tune)
        return min(self.total, max(self.tune + _USUAL_DRAWS, round(1.1 * self.length)))

    @property
    def has_converged(self) -> bool:
        posterior, _ = self._groups("", slice(self.tune, self.length))
        return has_converged(np.dstack([values.values for values in posterior.data_vars.values()]))

    @property
    def kept(self) -> Array:
        """The θ after the burn-in, shape (chains, draws, parameters)."""
        return self.draws.x[:, self.tune : self.length]

    @property
    def so_far(self) -> Draws:
        """The draws of all chains, burn-in included, one chain after another."""
        count = self.lengths.size * self.length
        return Draws(*(values[:, : self.length].reshape(count, *values.shape[2:]) for values in self.draws))

    @property
    def fine_evaluations(self) -> int:
        """One for each chain's start, one for each proposal that the fine level judged, and those of refits."""
        return self.lengths.size + self.refitting_evaluations + int(self.draws.proposed[..., -1].sum())

    def as_tree(self, prior: PriorDensity | None = None, constants: xr.Dataset | None = None) -> xr.DataTree:
        """Return the groups of `posterior.nc`. The model and its prior are added to `constants`."""
        groups = {"constant_data": self._with_model(xr.Dataset() if constants is None else constants, prior)}
        kept = slice(self.tune, max(self.length, self.tune))
        for prefix, stretch in (("", kept), ("warmup_", slice(min(self.length, self.tune)))):
            groups[f"{prefix}posterior"], groups[f"{prefix}sample_stats"] = self._groups(prefix, stretch)
        return xr.DataTree.from_dict(groups)

    def _groups(self, prefix: str, stretch: slice) -> tuple[xr.Dataset, xr.Dataset]:
        """Stored draws stay as they are: made again on another processor, they would come out otherwise."""
        groups = self._made_here(stretch)
        for name, group in zip(("posterior", "sample_stats"), groups, strict=True):
            if self.stored is not None:
                earlier = self.stored[prefix + name].dataset
                count = min(earlier.sizes["draw"], group.sizes["draw"])
                for key in group.data_vars.keys() & earlier.data_vars.keys():
                    group[key] = group[key].copy()
                    group[key].values[:, :count] = earlier[key].values[:, :count]
        return groups

    def _made_here(self, stretch: slice) -> tuple[xr.Dataset, xr.Dataset]:
        theta, free, per_draw = self.draws.x[:, stretch], self._nor.size, ("chain", "draw")
        coords = {"chain": np.arange(theta.shape[0]), "draw": np.arange(theta.shape[1])}
        matrix, offset = self._problem.model.elimination
        # Not BLAS, whose rounding may depend on how many draws there are.
        coefficients = np.einsum("cdf,fm->cdm", theta[..., :free], matrix) + offset
        damping = enumerate(self._problem.model.damping_names, self._problem.model.kernel_count)
        posterior = xr.Dataset(
            {"C": ((*per_draw, "coefficient"), coefficients)}
            | {name: (per_draw, theta[..., free + i]) for i, name in enumerate(self._problem.error_names)}
            | {name: (per_draw, theta[..., i]) for i, name in damping},
            coords=coords | {"coefficient": np.arange(self._problem.model.degree + 1)},
        )
        proposed, accepted = self.draws.proposed[:, stretch], self.draws.accepted[:, stretch]
        statistics = {
            "accepted": accepted[..., -1] > 0,
            "evaluated": proposed[..., -1] > 0,
            "lp": self.draws.log_density[:, stretch],
            "coarse_acceptance": accepted[..., 0] / proposed[..., 0],
        }
        return posterior, xr.Dataset(
            {name: (per_draw, value) for name, value in statistics.items()}, coords=coords
        )

    def _with_model(self, constants: xr.Dataset, prior: PriorDensity | None) -> xr.Dataset:
        model = self._problem.model
        speed, curvature = model.long_wave_of(model.weights(self._nor))
        constants = constants.assign(
            C_nor=("coefficient", model.coefficients(self._nor)),
            dx=model.grid.dx,
            horizon=model.grid.horizon,
            c0=speed,
            curvature=curvature,
        ).assign_coords(coefficient=np.arange(model.degree + 1))
        if model.long_wave is None:
            constants["free_count"] = model.kernel_count
        if model.damping:
            constants["damping_first_fit"] = ("bond", np.array(model.damping.first_fit))
            constants["damping_modes"] = (
                ("damping_band", "bond"),
                model.damping.modes(model.grid.dx) / model.unit,
            )
            for i, name in enumerate(model.damping_names, model.kernel_count):
                constants[f"{name}_nor"] = self._nor[i]
        if prior is not None:
            constants["prior_sd"] = prior.sd
            for i, name in enumerate(self._problem.error_names, start=self._nor.size):
                constants[f"{name}_bounds"] = ("bound", [prior.box.lower[i], prior.box.upper[i]])
        return constants
