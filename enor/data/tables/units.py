"""The quantities that a table's columns can hold, and the units in which layers are stored."""

import math
import re

from enor.data.tables.heading_units import unit_in
from enor.text import units

QUANTITIES = ("thickness", "modulus", "density", "speed", "top", "bottom", "count")
THICKNESS, MODULUS, DENSITY, SPEED, TOP, BOTTOM, COUNT = range(7)
_SI = (units.LENGTH, units.PRESSURE, units.DENSITY, units.SPEED, units.LENGTH, units.LENGTH)
_WEIGHT, _GRAVITY = "N/m**3", 9.80665  # a weight by volume stands for a density

# Layers keep a unit of these lists, as `bar.layer_units`. Any other is converted to the first.
STORED_UNITS = (
    ("m", "cm", "mm", "um", "nm", "in", "mil", "ft"),
    ("Pa", "kPa", "MPa", "GPa", "TPa", "psi", "ksi", "Msi"),
    ("kg/m3", "g/cm3", "kg/mm3", "t/mm3", "lb/in3", "lb/ft3"),
)
_NO_UNIT = re.compile(r"[\s()\[\]{}/._−–-]*")


def unit_size(quantity: int, spelling: str) -> float | None:
    """Return the unit in SI: 0 if the text names no unit, and None if it names none of this quantity."""
    if _NO_UNIT.fullmatch(spelling):
        return 0.0
    if quantity == COUNT:
        return None
    if size := units.in_si(spelling, _SI[quantity]):
        return size
    weight = units.in_si(spelling, _WEIGHT) if quantity == DENSITY else None
    return weight and weight / _GRAVITY


def spelt_unit(quantity: int, heading: str) -> str:
    """Return a unit of this quantity that stands anywhere in a heading, or else nothing."""
    kinds = (*_SI[quantity : quantity + 1], *[_WEIGHT] * (quantity == DENSITY))
    return next((unit.spelling for kind in kinds if (unit := unit_in(heading, kind))), "")


def stored_unit(quantity: int, size: float) -> tuple[str, float]:
    """Return the unit in which to store values that have a unit of this size, and that unit's own size."""
    for symbol in STORED_UNITS[quantity] if size else ():
        if math.isclose(unit_size(quantity, symbol) or 0, size):
            return symbol, size
    return (STORED_UNITS[quantity][0], 1.0) if size else ("", 0.0)
