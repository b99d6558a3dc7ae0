"""Wave packets that the model was not fitted to: their exact solution, and the solver that follows them."""

from dataclasses import dataclass

import numpy as np

from enor.data.bar_on_grid import BarOnGrid
from enor.microscale.dispersion import frequency_scale
from enor.microscale.loads import Packet
from enor.model.solvers.driven import DrivenSolver
from enor.support.arrays import Array
from enor.support.caching import cached


@dataclass(frozen=True)
class PacketSet:
    """Packets of several frequencies, sent along a long bar and scored at the time step `step`."""

    bar: BarOnGrid
    nominal: tuple[float, ...]  # ω as in the settings, before scaling with the band stop
    step: int
    averages: int = 0  # how many times the model's collar is averaged over one cell
    knows_layers: bool = True  # whether the collar and the ripple are those of this very bar
    in_field: bool = False  # whether the model's field holds the single layers, and so makes their ripple

    @property
    def is_any_bar(self) -> bool:
        """Whether forecasts are for any bar of an irregular material, and not for this one."""
        return not self.knows_layers and not self.bar.material.is_periodic

    @property
    def starts_anywhere(self) -> bool:
        """Whether such a bar may begin at any row of its table. With a tolerance, only the thicknesses differ."""
        return self.is_any_bar and not self.bar.material.disorder

    @property
    def omega(self) -> Array:
        return np.array(self.nominal) * frequency_scale(self.bar.material)

    @property
    def loads(self) -> list[Packet]:
        return [Packet(float(omega), self.bar.time_unit) for omega in self.omega]

    @property
    def collar_bar(self) -> BarOnGrid:
        """The bar whose exact waves drive the model."""
        if self.knows_layers:
            return self.bar
        return self.bar.uniform if self.in_field else self.bar.regular

    def solver(self) -> DrivenSolver:
        # Bars of unknown layers share one solver, whatever their disorder.
        return _solver(self.collar_bar, tuple(self.loads), self.step, self.averages)


@cached
def _solver(bar: BarOnGrid, loads: tuple[Packet, ...], step: int, averages: int) -> DrivenSolver:
    """Return a solver whose collar takes DNS values: a rigid one would excite the backward branch."""
    grid, steps = bar.grid, np.arange(step + 1)
    return DrivenSolver(grid, np.array([bar.observe(load, grid.collar, steps, averages) for load in loads]))


@cached
def packet_dns(bar: BarOnGrid, step: int, load: Packet) -> Array:
    """Return the exact displacement at the interior nodes at `step`."""
    return bar.observe(load, np.arange(bar.grid.nodes)[bar.grid.interior], np.array([step]))[0]
