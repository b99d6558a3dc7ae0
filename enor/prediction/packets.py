"""Wave packets that the model was not fitted to: their exact solution, and the solver that follows them."""

from dataclasses import dataclass, replace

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

    def solver(self) -> DrivenSolver:
        # Bars of unknown layers share one solver, whatever their disorder.
        return _solver(self if self.knows_layers else replace(self, bar=self.bar.regular))


@cached
def _solver(packets: PacketSet) -> DrivenSolver:
    """Return a solver whose collar takes DNS values: a rigid one would excite the backward branch."""
    bar, grid, steps = packets.bar, packets.bar.grid, np.arange(packets.step + 1)
    return DrivenSolver(
        grid, np.array([bar.observe(load, grid.collar, steps, packets.averages) for load in packets.loads])
    )


@cached
def packet_dns(bar: BarOnGrid, step: int, load: Packet) -> Array:
    """Return the exact displacement at the interior nodes at `step`."""
    return bar.observe(load, np.arange(bar.grid.nodes)[bar.grid.interior], np.array([step]))[0]
