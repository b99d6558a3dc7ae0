"""A bar of the learnt material with a user's own velocity of its left end. Its waves never reach the other."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy import fft

from enor.data.drive import Drive
from enor.errors import CalibrationError, SettingsError
from enor.execution import Mapper
from enor.inference.draws import thetas
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.symbol import complex_wavenumbers
from enor.prediction.predictor import Predictor
from enor.problem import Parameters
from enor.support.arrays import Array
from enor.support.caching import cached
from enor.support.seeds import Stream

_FASTEST = 1.25  # of any realisation's waves, over the mean kernel's
_MOST_WORK = 3e10  # updates of a bond, for one member
_LARGEST_SHARE_OUTSIDE = 0.05

Member = tuple[int, Parameters]


@dataclass(frozen=True)
class DrivenBar:
    predictor: Predictor  # its packets' bar, if it has one, is on `grid`
    grid: Grid
    drive: Drive  # on a clock that starts at zero
    start: float  # the time of step 0, on the clock that the drive came with
    steps: int
    mean_free: tuple[float, ...]

    @classmethod
    def of(cls, predictor: Predictor, draws: xr.DataTree, drive: Drive, until: float) -> "DrivenBar":
        model, options = predictor.problem.model, predictor.options
        mean_free = thetas(predictor.problem, draws)[..., : model.free_count].mean(axis=(0, 1))
        own, speed = model.grid, _FASTEST * model.pass_band(model.weights(mean_free))[1].max()
        longest = math.sqrt(_MOST_WORK * own.dx * own.dt / (2 * own.bonds * speed))
        first = drive.times[0]
        start = first if first < 0 or until > longest or first > longest else 0.0
        if not start + 2 * own.dt <= until <= start + longest:
            earliest, latest, given = (
                options.scales.text(time, 0, 1, 6 if start else 3)
                for time in (start + 2 * own.dt, start + longest, until)
            )
            raise SettingsError(
                f"The last time must be from {earliest} to {latest} for this model, not {given}."
            )
        grid = replace(own, length=round((speed * (until - start) + 4 * own.horizon) / own.dx) * own.dx)
        if packets := options.packets:
            # A table's layers are the user's own bar, where a random bar is one of many.
            knows_layers = packets.knows_layers or not packets.bar.material.disorder
            packets = replace(packets, bar=replace(packets.bar, grid=grid), knows_layers=knows_layers)
            predictor = replace(predictor, options=replace(options, packets=packets))
        drive = drive._replace(times=tuple(time - start for time in drive.times))
        return cls(predictor, grid, drive, start, own.steps(until - start), tuple(mean_free))

    @property
    def reach(self) -> float:
        """How far the fastest wave can get."""
        return self.grid.length - 4 * self.grid.horizon

    def every(self, stride: int) -> Array:
        """Return time steps that are so far apart, and end with the last."""
        return np.arange(self.steps, -1, -stride)[::-1].copy()

    def operator(self, member: Member) -> Operator:
        return self.predictor.operator(member[1], self.grid, Stream.PACKET_FIELD, member[0])

    def ensemble(
        self, predict: Callable[[Member], Array | None], draws: xr.DataTree, most: int, map_: Mapper
    ) -> tuple[Array, dict[str, int | str]]:
        """Return the stable members' predictions, and what should be said of them."""
        problem, options = self.predictor.problem, self.predictor.options
        options = replace(options, members=min(options.members, most))
        theta = thetas(problem, draws)
        members = list(enumerate(map(problem.unpack, theta[options.member_places(*theta.shape[:2])])))
        stable = [each for each in map_(predict, members) if each is not None]
        if not stable:
            raise CalibrationError("Every realisation of the model was unstable on this bar.")
        about = {"warning": self._warning(), "layers": self._layers_note()}
        return np.array(stable), {"unstable": len(members) - len(stable), **about}

    @cached
    def collar(self, averages: int) -> Array:
        """Return u over the first horizon, up to one step beyond the last.

        It is exact if the layers are known, and else the mean kernel's.
        """
        grid, steps, packets = self.grid, np.arange(self.steps + 2), self.predictor.options.packets
        if packets is not None:
            return packets.collar_bar.observe(self.drive, np.arange(grid.bonds), steps, averages)
        size = fft.next_fast_len(4 * steps.size)
        k = self._wavenumbers(2 * np.pi * fft.rfftfreq(size, grid.dt))
        transfer = np.exp(-1j * np.outer(k, grid.dx * np.arange(grid.bonds)))
        velocity = fft.irfft(fft.rfft(self._velocities(), size)[:, None] * transfer, size, axis=0)
        return np.vstack([np.zeros(grid.bonds), np.cumsum(velocity[: steps.size - 1], axis=0) * grid.dt])

    @property
    def _mean_weights(self) -> Array:
        return self.predictor.problem.model.weights(np.array(self.mean_free))

    def _wavenumbers(self, omega: Array) -> Array:
        """Return the mean kernel's k, of waves exp(i(ωt − kx)) that travel to the right."""
        model = self.predictor.problem.model
        band, _ = model.pass_band(self._mean_weights)
        # Beyond the band stop a wave fades, as in a chain of masses.
        fading = 2 * model.wavenumbers[band.size - 1] / np.pi * np.arccosh(np.maximum(omega / band[-1], 1))
        k = np.asarray(np.interp(omega, band, model.wavenumbers[: band.size]) - 1j * fading)
        travels = (omega > 0) & (omega < band[-1])
        if (damping := model.damping_weights(np.array(self.mean_free))) is not None and travels.any():
            roots = complex_wavenumbers(self._mean_weights, damping, model.grid.dx, omega[travels], k[1])
            k[travels] = roots.conj()
        return k

    def _velocities(self) -> Array:
        """Return the drive's mean over each time step."""
        within = (np.arange(8) + 0.5) / 8
        return self.drive.velocity((np.arange(self.steps + 1)[:, None] + within) * self.grid.dt).mean(axis=1)

    def _layers_note(self) -> str:
        packets = self.predictor.options.packets
        if packets and packets.is_any_bar:
            return "The forecast is for any bar of this material, and uses no one bar's layers."
        if packets and packets.bar.material.is_stack and not packets.bar.material.disorder:
            return "The forecast is for the table's own layers, repeated beyond its last row."
        return ""

    def _warning(self) -> str:
        options, velocity = self.predictor.options, self._velocities()
        if not velocity.any():
            return "The drive does not move the end before the last time. Check the units of both."
        top = min(self.predictor.problem.model.band_stop(self._mean_weights), options.highest_frequency / 1.3)
        energy = np.abs(fft.rfft(velocity)) ** 2
        share = energy[2 * np.pi * fft.rfftfreq(velocity.size, self.grid.dt) > top].sum() / energy.sum()
        if share < _LARGEST_SHARE_OUTSIDE:
            return ""
        limit = options.scales.frequency(top)
        return f"{share:.0%} of the drive's energy is above {limit}, where the model was not learnt."
