"""The units that a heading may name, and their spellings."""

import re
import unicodedata
from collections.abc import Mapping
from types import MappingProxyType

QUANTITIES = ("thickness", "modulus", "density")
THICKNESS, MODULUS, DENSITY = range(3)

_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237
_PSI = _POUND * 9.80665 / _INCH**2

KNOWN_UNITS: tuple[Mapping[str, float], ...] = (
    MappingProxyType(
        {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
        | {"in": _INCH, "mil": _INCH / 1e3, "ft": _FOOT}
    ),
    MappingProxyType(
        {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "TPa": 1e12}
        | {"psi": _PSI, "ksi": _PSI * 1e3, "Msi": _PSI * 1e6}
    ),
    MappingProxyType(
        {"kg/m3": 1.0, "g/cm3": 1e3, "kg/mm3": 1e9, "t/mm3": 1e12}
        | {"lb/in3": _POUND / _INCH**3, "lb/ft3": _POUND / _FOOT**3}
    ),
)

_OTHER_SPELLINGS = {
    "m": "metre metres meter meters",
    "cm": "centimetre centimetres centimeter centimeters",
    "mm": "millimetre millimetres millimeter millimeters",
    "um": "μm micron microns micrometre micrometres micrometer micrometers",
    "nm": "nanometre nanometres nanometer nanometers",
    "in": "inch inches",
    "mil": "mils thou",
    "ft": "foot feet",
    "Pa": "N/m2",
    "kPa": "kN/m2",
    "MPa": "N/mm2 MN/m2",
    "GPa": "kN/mm2 GN/m2",
    "psi": "lbf/in2",
    "Msi": "Mpsi",
    "g/cm3": "g/cc g/ml kg/l kg/dm3 t/m3 Mg/m3",
    "t/mm3": "tonne/mm3",
    "lb/in3": "lbm/in3",
    "lb/ft3": "lbm/ft3 pcf",
}


def folded(text: str) -> str:
    """Return the text without differences of case, Unicode form, spacing and apostrophes."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("´", "")
    return " ".join(re.sub("['’‘`ʼ\u0301\u200b\ufeff]", "", text).split())


def _key(spelling: str) -> str:
    """Return one spelling for `kg/m³`, `[kg m^-3]` and `kg_per_m3`."""
    return re.sub(r"per|[\s()\[\]{}/^*·⋅._−–-]", "", folded(spelling))


_SYMBOLS = tuple(
    {
        _key(spelling): symbol
        for symbol in units
        for spelling in (symbol, *_OTHER_SPELLINGS.get(symbol, "").split())
    }
    | {"": ""}  # "(-)" marks a pure number
    for units in KNOWN_UNITS
)


def unit_symbol(quantity: int, spelling: str) -> str | None:
    """Return the canonical symbol: "" if the text names no unit, None if it names an unknown one."""
    return _SYMBOLS[quantity].get(_key(spelling)) if len(spelling) < 40 else None
