"""Spectra at sensors as `Observations`. A kernel meets them through its complex wavenumbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from enor.data.observations import Observations
from enor.data.records.sensors.plane_waves import PlaneWaves, Spectra, power
from enor.data.records.sensors.record import SensorRecord
from enor.execution.transfer import SentOnce
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.ensemble import Misfit, SolverChoice
from enor.model.symbol import complex_wavenumbers, stepped_frequency
from enor.support.arrays import Array

_SHOWN_FREQUENCIES = 6


class Expansion(NamedTuple):
    """To first order about the smooth fit, the weighted misfit is as long as target − Σ by_x @ change of x."""

    target: Array
    by_wavenumber: Array  # the real parts of k, and then the imaginary ones
    by_gain: Array
    by_delay: Array


@dataclass(frozen=True)
class SensorSpectra(Observations, SentOnce):
    """Its loads are the waves along the line at a few frequencies. Its misfit is that of all frequencies."""

    digest: str
    model_grid: Grid
    record: SensorRecord = field(compare=False)

    @classmethod
    def of(cls, record: SensorRecord, grid: Grid) -> "SensorSpectra":
        return cls(f"{record.digest} {grid}", grid, record)

    @property
    def grid(self) -> Grid:
        return self.model_grid

    @property
    def labels(self) -> list[str]:
        return [
            f"wave {self.record.scales.cycles(omega).replace(' ', '')}"
            for omega in self.record.omega[self.shown]
        ]

    @property
    def shown(self) -> Array:
        return np.linspace(0, self.record.omega.size - 1, _SHOWN_FREQUENCIES + 2)[1:-1].round().astype(int)

    @property
    def rows(self) -> int:
        return self.expansion.target.size

    @property
    def positions(self) -> Array:
        return self.record.positions[self.fitted]

    @property
    def fitted(self) -> Array:
        """The first shot's sensors that take part in the fit."""
        return np.flatnonzero(self.spectra.is_live[0])

    @property
    def spectra(self) -> Spectra:
        return self.record.spectra

    @property
    def directions(self) -> Array:
        """1 for each shot that travels towards greater positions, and otherwise −1."""
        return np.sign(self.record.distances[:, -1:] - self.record.distances[:, :1])

    @cached_property
    def expansion(self) -> Expansion:
        waves = PlaneWaves(self.spectra, self.record.k, self.record.ln_gains)
        at_sensors = waves.waves, waves.by_delay * self.directions[:, None]
        change = waves.by_wavenumber.conj()
        mixed = np.hstack([(change * each).sum(axis=0) for each in at_sensors])
        mixed = np.vstack([mixed.real, mixed.imag])
        among_sensors = np.block(
            [[waves.overlap(first, second) for second in at_sensors] for first in at_sensors]
        )
        normal = np.block([[np.diag(np.tile(power(change), 2)), mixed], [mixed.T, among_sensors]])
        on_k = (change * waves.residuals).sum(axis=(0, 2))
        pulls = [(each.conj() * waves.residuals).sum(axis=(0, 1)).real for each in at_sensors]

        sizes, axes = np.linalg.eigh(normal)
        kept = sizes > 1e-13 * sizes[-1]
        roots, axes = np.sqrt(sizes[kept]), axes[:, kept]
        target = np.concatenate([on_k.real, on_k.imag, *pulls]) @ axes / roots
        ends = 2 * on_k.size, 2 * on_k.size + self.record.positions.size
        return Expansion(target, *np.split(roots[:, None] * axes.T, ends, axis=1))

    def misfit(
        self, members: Sequence[Operator], solver: SolverChoice, gamma: float = 0.0, sample: bool = False
    ) -> Misfit:
        """Compare the members' kernels. Their fields only delay the sensors, which the likelihood allows for."""
        changes = np.array([self.wavenumbers(each) - self.record.k for each in members])
        errors = (
            np.hstack([changes.real, changes.imag]) @ self.expansion.by_wavenumber.T - self.expansion.target
        )
        mean = errors.mean(axis=0)
        return Misfit(np.array([mean @ mean]), mean, errors.std(axis=0))

    def norms(self) -> Array:
        return np.array([power(self.spectra.weights * self.spectra.values).sum()])

    def final_values(self) -> Array:
        return self.along_the_line(self.record.values[0])

    def forecast(self, operator: Operator) -> Array:
        return self.along_the_line(self.first_shot(operator))

    def along_the_line(self, values: Array) -> Array:
        """Return a moment of the wave at each shown frequency, when the measured one has its highest crest."""
        measured = self.record.values[0, self.shown][:, self.fitted]
        crests = np.take_along_axis(measured, np.abs(measured).argmax(axis=1)[:, None], axis=1)
        return np.asarray((values[self.shown][:, self.fitted] / crests).real)

    def wavenumbers(self, operator: Operator) -> Array:
        assert operator.damping is not None
        omega = stepped_frequency(self.record.omega, self.grid.dt)
        return np.asarray(
            complex_wavenumbers(
                operator.weights, operator.damping, self.grid.dx, omega, complex(self.record.k[0])
            )
        )

    def first_shot(self, operator: Operator) -> Array:
        """Return a realisation's spectra at all sensors, with the amplitudes that suit the fitted ones."""
        record = self.record
        stretch = np.cumsum(np.sqrt(1 + operator.field) - 1) * self.grid.dx / 2
        delays = np.interp(record.positions - record.positions[[0, -1]].mean(), self.grid.midpoints, stretch)
        first = self.spectra._replace(
            values=record.values[:1], weights=record.weights[:1], distances=record.distances[:1]
        )
        waves = PlaneWaves(first, self.wavenumbers(operator), record.ln_gains, self.directions[:1] * delays)
        return np.asarray(waves.at_sensors()[0])
