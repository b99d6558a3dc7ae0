"""Wave packets that the model was not fitted to: their exact solution, and the solver that follows them."""

from dataclasses import dataclass

import numpy as np

from enor.arrays import Array
from enor.caching import cached
from enor.data.bar_on_grid import BarOnGrid
from enor.microscale.dispersion import frequency_scale
from enor.microscale.loads import Packet
from enor.model.solvers.driven import DrivenSolver


@dataclass(frozen=True)
class PacketSet:
    """Packets of several frequencies, sent along a long bar and scored at the time step `step`."""

    bar: BarOnGrid
    nominal: tuple[float, ...]  # ω as in the settings, before scaling with the band stop
    step: int
    averages: int = 0  # how many times the model's collar is averaged over one cell
    knows_layers: bool = True  # whether the collar and the ripple are those of this very bar

    @property
    def omega(self) -> Array:
        return np.array(self.nominal) * frequency_scale(self.bar.material)

    @property
    def loads(self) -> list[Packet]:
        return [Packet(float(omega), self.bar.time_unit) for omega in self.omega]

    @cached
    def solver(self) -> DrivenSolver:
        """Return a solver whose collar takes DNS values: a rigid one would excite the backward branch."""
        grid, steps = self.bar.grid, np.arange(self.step + 1)
        bar = self.bar if self.knows_layers else self.bar.regular
        collar = [bar.observe(load, grid.collar, steps, self.averages) for load in self.loads]
        return DrivenSolver(grid, np.array(collar))


@cached
def packet_dns(bar: BarOnGrid, step: int, load: Packet) -> Array:
    """Return the exact displacement at the interior nodes at `step`."""
    return bar.observe(load, np.arange(bar.grid.nodes)[bar.grid.interior], np.array([step]))[0]
