"""netCDF's conventions for packed and missing values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from enor.support.arrays import Array

_FILLS, _PACKING = ("_FillValue", "missing_value"), ("scale_factor", "add_offset")
LIMITS = "valid_range", "valid_min", "valid_max"
_NEVER_WRITTEN = 9.969209968386869e36
_NEVER_WRITTEN_WHOLE = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}


def decoded(values: Array, attributes: Mapping[str, Any]) -> Array:
    """Return the values that stored ones stand for, with NaN for those that are missing or not valid."""
    stored = np.asarray(values)
    stored = stored.astype(stored.dtype.newbyteorder("="), copy=False)
    if stored.dtype.kind not in "fiu":
        return stored
    given = {key: value for key in (*_FILLS, *_PACKING, *LIMITS) if (value := _numbers(attributes, key)).size}
    sign = {"_Unsigned": text(attributes, "_Unsigned").lower()} if "_Unsigned" in attributes else {}
    packing = {key: np.float64(given[key][0]) for key in _PACKING if key in given}
    result = _by_xarray(stored, sign | packing)

    # xarray would turn whole numbers into floats even if none is missing, and a date in nanoseconds needs them.
    missing = np.zeros(stored.shape, bool)
    fills = [each for key in _FILLS for each in given.get(key, ()) if not np.isnan(each)]
    for fill in fills or _default_fill(stored):
        missing |= stored == (stored.dtype.type(fill) if stored.dtype.kind == "f" else fill)
    # It does not apply the limits. They are of the stored values, unless they are floats beside whole numbers.
    both = given.get("valid_range", np.array([]))
    for side, limit in ((-1, given.get("valid_min", both[:1])), (1, given.get("valid_max", both[1:2]))):
        is_beyond = np.less if side < 0 else np.greater
        if limit.size and limit.dtype.kind == "f" and stored.dtype.kind != "f":
            missing |= is_beyond(result, limit[0] + side * abs(packing.get("scale_factor", 0)))
        elif limit.size:
            missing |= is_beyond(_by_xarray(stored, sign), _by_xarray(limit, sign)[0])
    return np.where(missing, np.nan, result) if missing.any() else result


def text(attributes: Mapping[str, Any], *names: str) -> str:
    """Return the first of these attributes that there is, if it is text."""
    value = next((attributes[name] for name in names if name in attributes), "")
    value = value[0] if isinstance(value, np.ndarray) and value.shape == (1,) else value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else ""


def _numbers(attributes: Mapping[str, Any], name: str) -> Array:
    values = np.ravel(attributes.get(name, []))[:8]
    return values.astype(values.dtype.newbyteorder("=")) if values.dtype.kind in "fiu" else np.array([])


def _by_xarray(values: Array, attributes: dict[str, Any]) -> Array:
    if values.dtype.kind == "f":
        attributes = {key: value for key, value in attributes.items() if key != "_Unsigned"}
    if not attributes:
        return values
    dimensions = [f"axis {number}" for number in range(values.ndim)]
    return np.asarray(xr.decode_cf(xr.Dataset({"values": (dimensions, values, attributes)}))["values"])


def _default_fill(stored: Array) -> list[Any]:
    """Return what netCDF leaves where nothing was written, if the file names no other value."""
    if stored.dtype.kind == "f":
        return [_NEVER_WRITTEN] * (stored.itemsize >= 4)
    if (fill := _NEVER_WRITTEN_WHOLE.get(stored.dtype.str[1:])) is None:
        return []
    # A converter at full scale gives the same number, but not for a whole row.
    is_fill = stored == fill
    return [fill] * any(is_fill.all(axis=axis).any() for axis in range(stored.ndim))
