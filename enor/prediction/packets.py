"""The validation packets: which they are, their DNS, and the solver that follows them."""

from dataclasses import dataclass

import numpy as np

from enor.arrays import Array
from enor.caching import cached
from enor.calibration.observation import observe
from enor.calibration.specimen import Specimen, specimen_of
from enor.microscale.dispersion import frequency_scale
from enor.microscale.dns import simulate
from enor.microscale.loads import Packet
from enor.settings import Settings
from enor.surrogate.driven_solver import DrivenSolver

_PERIODIC_FREQUENCIES, _RANDOM_FREQUENCIES = (2.0, 3.9, 5.0), (1.0, 2.0, 3.0, 4.0)


@dataclass(frozen=True)
class PacketSet:
    specimen: Specimen
    nominal: tuple[float, ...]  # ω as in the settings, before scaling with the band stop
    step: int
    averaged: bool = False  # whether the model's collar takes averages over one cell

    @property
    def omega(self) -> Array:
        return np.array(self.nominal) * frequency_scale(self.specimen.material)

    @property
    def loads(self) -> list[Packet]:
        return [Packet(float(omega), self.specimen.time_unit) for omega in self.omega]


def packet_set(settings: Settings) -> PacketSet:
    specimen, nominal = specimen_of(settings, "prediction.length"), settings["prediction.packets"]
    if nominal == "auto":
        is_random = settings["bar.microstructure"] == "random" or specimen.material.is_stack
        nominal = _RANDOM_FREQUENCIES if is_random else _PERIODIC_FREQUENCIES
    step = specimen.grid.steps(settings.number("prediction.time"))
    return PacketSet(specimen, nominal, step, settings["training.data"] == "cell_average")


@cached
def packet_dns(specimen: Specimen, step: int, load: Packet) -> Array:
    """The exact displacement at the interior nodes at `step`."""
    grid = specimen.grid
    return simulate(specimen.bar, load, grid.x[grid.interior], np.array([step]), grid.dt)[0]


@cached
def packet_solver(packets: PacketSet) -> DrivenSolver:
    """The collar takes DNS values, as in training: a rigid one would excite the backward branch."""
    specimen, steps = packets.specimen, np.arange(packets.step + 1)
    collar = [
        observe(specimen, load, specimen.grid.collar, steps, packets.averaged) for load in packets.loads
    ]
    return DrivenSolver(specimen.grid, np.array(collar))
