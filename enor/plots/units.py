"""Shows results in the units of the user's input. They are stored in the model's."""

import functools
import re
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
import xarray as xr

from enor.prediction.schema import LENGTH, VARIABLES
from enor.support.caching import Recent
from enor.text.scales import Scales
from enor.text.specimens import Specimen

_POSITIONS = ("x", "x_training", "x_field", "midpoint", "record_x")  # shown on a record's own axis
_converted: Recent[int, tuple[xr.Dataset, xr.Dataset]] = Recent(8)  # several charts draw the same results

Function = TypeVar("Function", bound=Callable[..., Any])


def in_units(data: xr.Dataset) -> xr.Dataset:
    scales = Scales.of(data.attrs)
    if not scales.is_own or data.attrs.get("in_units"):
        return data
    if known := _converted.get(id(data)):
        return known[1]
    changed = {}
    for name, variable in data.variables.items():
        powers = VARIABLES[str(name)].unit if name in VARIABLES else None
        is_a_number = name == "packet" and not specimen(data).takes_any_packet
        if powers and not is_a_number:
            origin = data.attrs.get("x_origin", 0) if name in _POSITIONS else 0
            changed[name] = (variable.dims, (variable.values + origin) * scales.shown(*powers)[0])
    if "ln_l_gp" in data:
        changed["ln_l_gp"] = (("ln_l_gp",), data["ln_l_gp"].values + np.log(scales.shown(*LENGTH)[0]))
    if "load" in data.coords:
        changed["load"] = (("load",), np.array(load_labels(data)))
    coords = {name: changed.pop(name) for name in data.coords if name in changed}
    shown = data.assign_coords(coords).assign(changed).assign_attrs(in_units=1)
    _converted[id(data)] = data, shown
    return shown


def load_labels(data: xr.Dataset) -> list[str]:
    """Return the training loads' names. Those of ramps are stored with ω in the model's units."""
    labels = list(map(str, data["load"].values)) if "load" in data.coords else []
    if not (scales := Scales.of(data.attrs)).is_si:
        return labels

    def in_hertz(label: str, digits: int) -> str:
        label = re.sub(r"(?<=\d)(?=[a-zA-Z]?Hz$)", " ", label)
        return re.sub(r"ω=(\S+)", lambda found: scales.frequency(float(found[1]), digits=digits), label)

    # The stored ω has four digits, so a fourth here need not be that of the settings.
    short = [in_hertz(label, 3) for label in labels]
    return short if len(set(short)) == len(short) else [in_hertz(label, 5) for label in labels]


def takes_units(chart: Function) -> Function:
    """Convert each dataset among a function's arguments, also within a named tuple."""

    def convert(argument: Any) -> Any:
        if hasattr(argument, "_fields"):
            return type(argument)(*map(convert, argument))
        return in_units(argument) if isinstance(argument, xr.Dataset) else argument

    return cast(Function, functools.wraps(chart)(lambda *a, **k: chart(*map(convert, a), **k)))


def unit_of(data: xr.Dataset, powers: tuple[int, int]) -> str:
    """Return the unit with a space before it, or nothing."""
    return f" {Scales.of(data.attrs).shown(*powers)[1]}".rstrip()


def labelled(label: str, data: xr.Dataset, powers: tuple[int, int]) -> str:
    return f"{label} ({unit.strip()})" if (unit := unit_of(data, powers)) else label


def frequency_symbol(data: xr.Dataset) -> str:
    return Scales.of(data.attrs).frequency_symbol


def specimen(data: xr.Dataset) -> Specimen:
    return Specimen.of(data.attrs)
