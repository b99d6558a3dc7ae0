"""Observations that the exact simulation (DNS) of a layered bar makes."""

from dataclasses import dataclass, replace

import numpy as np

from enor.data.bar_on_grid import BarOnGrid
from enor.data.windows import Windows
from enor.microscale.dispersion import band_stop, bloch_dispersion
from enor.microscale.loads import Ramp, Source
from enor.microscale.loss import complex_wavenumber
from enor.model.grid import Grid
from enor.model.solvers.ensemble import Waves
from enor.support.arrays import Array
from enor.support.caching import cached


@dataclass(frozen=True)
class SimulatedObservations(Windows):
    """The paper's training loads on one bar. Each worker simulates them, which is quicker than sending."""

    bar: BarOnGrid
    sources: tuple[Source, ...]
    ramps: tuple[Ramp, ...]
    window_steps: int
    ramp_first_step: int  # from t = 0, a ramped wave would never leave the collar
    averages: int = 0  # how many times the waves are averaged over one cell

    @property
    def grid(self) -> Grid:
        return self.bar.grid

    @property
    def steps(self) -> int:
        return self.window_steps

    @property
    def labels(self) -> list[str]:
        sources = [f"source k={source.k:g}" for source in self.sources]
        return sources + [f"ramp ω={ramp.omega:.4g}" for ramp in self.ramps]

    @cached
    def waves(self) -> Waves:
        bar, grid, averages = self.bar, self.grid, self.averages
        steps, nodes = np.arange(self.steps + 1), np.arange(grid.nodes)
        u = [bar.observe(source, nodes, steps, averages) for source in self.sources]
        u += [bar.observe(ramp, nodes, self.ramp_first_step + steps, averages) for ramp in self.ramps]
        profile = [bar.observe_force(source, averages) for source in self.sources]
        profile += [np.zeros(grid.nodes)] * len(self.ramps)
        pulse = self.sources[0].pulse(steps * grid.dt) if self.sources else 0.0 * steps
        return Waves(grid, np.array(u), np.array(profile), pulse)

    def final_values(self) -> Array:
        """Return point values, even if the model is fitted to averages."""
        return replace(self, averages=0).waves().u[:, -1, self.grid.interior]

    def rough_dispersion(self) -> tuple[Array, Array]:
        material = self.bar.material
        omega = np.linspace(0, band_stop(material), 200)
        if material.loss:
            return np.append(0, complex_wavenumber(material.mean_cell, omega[1:]).real), omega
        exact = bloch_dispersion(material.mean_cell, omega)
        return exact.wavenumber, exact.omega
