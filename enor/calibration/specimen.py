"""From settings to the physical objects that they describe."""

from dataclasses import dataclass
from functools import cached_property

from enor.microscale.bar import Bar, Material
from enor.settings import Settings
from enor.settings.scaling import LONGEST_CELL
from enor.settings.values import scaling
from enor.surrogate.grid import Grid


@dataclass(frozen=True)
class Specimen:
    """One bar on one grid. Being hashable, it is the key under which its simulations are cached."""

    material: Material
    seed: int
    grid: Grid
    time_unit: float = 1.0

    @cached_property
    def bar(self) -> Bar:
        return self.material.bar(self.grid.length, self.seed)


def specimen_of(settings: Settings, length_key: str = "bar.length") -> Specimen:
    scale, is_random = scaling(settings), settings["bar.microstructure"] == "random"
    material = Material(
        *scale.layers,
        disorder=settings["bar.disorder"] if is_random else 0.0,
        is_stack=len(scale.layers[0]) > LONGEST_CELL,
    )
    grid = Grid(*map(settings.number, (length_key, "grid.dx", "grid.dt", "grid.horizon")))
    return Specimen(material, settings["bar.seed"] if is_random else 0, grid, scale.time)
