"""The units of a drive's columns: those that their headings name, and what an instrument's sensitivity adds."""

import re

from enor.data.tables.cells import quoted
from enor.data.tables.heading_units import BRACKETED, Unit, unit_in
from enor.errors import SettingsError
from enor.text import units

_VOLT = "V"
_OTHER_KINDS = units.LENGTH, "m/s**2", "N", units.PRESSURE
_VELOCITY = re.compile(r"vel|speed|geschw", re.IGNORECASE)
_NOT_VELOCITY = re.compile(
    r"disp|accel|force|stress|strain|pressure|position|distance|deflect|temperature|\b(?:pos|acc)\b",
    re.IGNORECASE,
)
_RAW = re.compile(r"\b(?:voltage|counts?|lsb|adc)\b", re.IGNORECASE)
_EXAMPLE = "--sensitivity 125mm/s/V"


def time_unit(source: str, heading: str) -> Unit | None:
    if not (unit := unit_in(heading, units.TIME)) and (other := _bracketed(heading)):
        raise SettingsError(f"{source}: {quoted(other)} is not a unit of time.")
    return unit


def is_velocity(heading: str) -> bool:
    """Tell whether a heading says that its column is one."""
    return bool(unit_in(heading, units.SPEED) or _VELOCITY.search(heading))


def velocity_unit(
    source: str, heading: str, stated: str, sensitivity: str | None, notes: list[str]
) -> Unit | None:
    """Return the velocity that one number of the column stands for. `stated` is a unit from the file's settings."""
    if unit := unit_in(heading, units.SPEED) or unit_in(f"({stated})", units.SPEED):
        if sensitivity:
            notes.append(f"--sensitivity has no effect, since {quoted(heading)} is a velocity already.")
        return unit
    is_named_otherwise = _NOT_VELOCITY.search(heading.replace("_", " ")) and not _VELOCITY.search(heading)
    if is_named_otherwise or any(unit_in(heading, kind) for kind in _OTHER_KINDS):
        raise SettingsError(f"{source}: a drive is the end's velocity, and {quoted(heading)} is not one.")
    own = _own_unit(heading) or stated
    if sensitivity:
        return _with_sensitivity(heading, own, sensitivity)
    if own:
        example = _EXAMPLE if units.in_si(own, _VOLT) else "--sensitivity 0.01mm/s"
        raise SettingsError(
            f"{source}: {quoted(heading)} is in {quoted(own)}, which is not a unit of velocity. "
            f"Say what velocity it stands for, as in {example}."
        )
    return None


def _own_unit(heading: str) -> str:
    """Return the unit of an instrument's raw signal, such as mV or counts."""
    if volts := unit_in(heading, _VOLT):
        return volts.spelling
    raw = _RAW.search(heading.replace("_", " "))
    return _bracketed(heading) or ("" if not raw else _VOLT if raw[0].lower() == "voltage" else raw[0])


def _with_sensitivity(heading: str, own: str, text: str) -> Unit:
    number, unit = units.split_quantity(text) or (0.0, "")
    above, _, below = unit.replace(" per ", "/").rpartition("/")
    volts = units.in_si(own or _VOLT, _VOLT)
    per_volt, volts_per = units.in_si(unit, "m/s/V"), units.in_si(unit, "V*s/m")
    per_number = units.in_si(unit, units.SPEED)
    if not (per_number or per_volt or volts_per) and _singular(below) == _singular(own or below):
        per_number = units.in_si(above, units.SPEED)
    if not 1e-30 < abs(number) < 1e30 or not (per_number or per_volt or volts_per):
        raise SettingsError(
            f"--sensitivity must be a velocity for each {quoted(own or _VOLT)}, as in 125mm/s/V, 8mV/(mm/s) "
            f"or, for each 1 in the file, 125mm/s. It is {quoted(text)}."
        )
    if per_number:
        size = number * per_number
    elif not volts:
        raise SettingsError(
            f"--sensitivity is for volts, but {quoted(heading)} is in {quoted(own)}. "
            "Give the velocity for each 1 in the file, as in 0.01mm/s."
        )
    else:
        size = volts * (number * per_volt if per_volt else 1 / (number * (volts_per or 1)))
    return Unit(f"{own or ('units' if per_number else _VOLT)} of {size:.6g} m/s each", size)


def _singular(unit: str) -> str:
    return units.folded(unit).strip("() ").removesuffix("s")


def _bracketed(heading: str) -> str:
    """Return what stands in the last brackets, unless it says that there is no unit."""
    return "".join(BRACKETED.findall(heading)[-1:]).strip("()[]{}- ")
