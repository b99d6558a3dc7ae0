"""The validation packets: which they are, their DNS, and the solver that follows them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from enor.arrays import Array
from enor.calibration.specimen import Specimen, specimen_of
from enor.microscale.dispersion import frequency_scale
from enor.microscale.dns import simulate
from enor.microscale.loads import Packet
from enor.settings import Settings
from enor.surrogate.driven_solver import DrivenSolver

_PAPER_FREQUENCIES = {"periodic": (2.0, 3.9, 5.0), "random": (1.0, 2.0, 3.0, 4.0)}


@dataclass(frozen=True)
class PacketSet:
    specimen: Specimen
    nominal: tuple[float, ...]  # ω as in the settings, before scaling with the band stop
    step: int

    @property
    def omega(self) -> Array:
        return np.array(self.nominal) * frequency_scale(self.specimen.material)


def packet_set(settings: Settings) -> PacketSet:
    specimen = specimen_of(settings, settings["prediction.length"])
    nominal = settings["prediction.packets"]
    if nominal == "auto":
        nominal = _PAPER_FREQUENCIES[settings["bar.microstructure"]]
    return PacketSet(specimen, nominal, specimen.grid.steps(settings["prediction.time"]))


@lru_cache(maxsize=128)
def packet_dns(specimen: Specimen, omega: float, step: int) -> Array:
    """The exact displacement on the interior at `step`."""
    grid = specimen.grid
    return simulate(specimen.bar, Packet(omega), grid.x[grid.interior], np.array([step]), grid.dt)[
        0
    ]


@lru_cache(maxsize=2)
def packet_solver(packets: PacketSet) -> DrivenSolver:
    """The collar takes DNS values, as in training: a rigid one would excite the backward branch."""
    bar, grid = packets.specimen.bar, packets.specimen.grid
    steps = np.arange(packets.step + 1)
    collar = [
        simulate(bar, Packet(omega), grid.x[grid.collar], steps, grid.dt) for omega in packets.omega
    ]
    return DrivenSolver(grid, np.array(collar))
