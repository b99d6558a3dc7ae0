"""Shows results in the units of the user's input. They are stored in the model's."""

import functools
import re
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
import xarray as xr

from enor.caching import Recent
from enor.units import Scales

LENGTH, TIME, FREQUENCY, SPEED, WAVENUMBER, KERNEL = (1, 0), (0, 1), (0, -1), (1, -1), (-1, 0), (-1, -2)
_CURVE = "(?:nor|mean|band|ensemble|exact|dns)"
_POWERS = {
    r"z|x|x_\w+|midpoint|record_x|track_length|layer_thickness|localisation_length|l_gp|l_gp_interval": LENGTH,
    r"time|packet_time|record_time|record_held_back": TIME,
    rf"omega|track_omega|packet|band_stop_\w+|frequency_{_CURVE}|record_omega|record_band": FREQUENCY,
    rf"(?:group|measured)_velocity_{_CURVE}": SPEED,
    r"k|wavenumber_exact|record_k": WAVENUMBER,
    rf"kernel_{_CURVE}": KERNEL,
}
_converted: Recent[int, tuple[xr.Dataset, xr.Dataset]] = Recent(8)  # several charts draw the same results

Function = TypeVar("Function", bound=Callable[..., Any])


def in_units(data: xr.Dataset) -> xr.Dataset:
    scales = Scales.of(data.attrs)
    if scales == Scales() or data.attrs.get("in_units"):
        return data
    if known := _converted.get(id(data)):
        return known[1]
    changed = {}
    for name, variable in data.variables.items():
        powers = next((each for pattern, each in _POWERS.items() if re.fullmatch(pattern, str(name))), None)
        if powers and not (name == "packet" and is_record(data)):
            changed[name] = (variable.dims, variable.values * scales.shown(*powers)[0])
    if "ln_l_gp" in data:
        changed["ln_l_gp"] = (("ln_l_gp",), data["ln_l_gp"].values + np.log(scales.shown(*LENGTH)[0]))
    coords = {name: changed.pop(name) for name in data.coords if name in changed}
    shown = data.assign_coords(coords).assign(changed).assign_attrs(in_units=1)
    _converted[id(data)] = data, shown
    return shown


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


def is_record(data: xr.Dataset) -> bool:
    return data.attrs.get("source") == "record"
