"""From settings to the physical objects that they describe."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from enor.microscale.bar import Bar, Material
from enor.surrogate.grid import Grid


@dataclass(frozen=True)
class Specimen:
    """One bar on one grid. Being hashable, it is the key under which its simulations are cached."""

    material: Material
    seed: int
    grid: Grid

    @cached_property
    def bar(self) -> Bar:
        return self.material.bar(self.grid.length, self.seed)


def specimen_of(settings: Mapping[str, Any], length: float) -> Specimen:
    is_random = settings["bar.microstructure"] == "random"
    material = Material(
        thickness=(settings["bar.layer_size"],) * 2,
        modulus=(settings["bar.e1"], settings["bar.e2"]),
        density=(1.0, 1.0),
        disorder=settings["bar.disorder"] if is_random else 0.0,
    )
    grid = Grid(length, settings["grid.dx"], settings["grid.dt"], settings["grid.horizon"])
    return Specimen(material, settings["bar.seed"] if is_random else 0, grid)
