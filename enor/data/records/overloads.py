"""Values that stand for an instrument's overload, and for no measurement."""

import numpy as np

from enor.errors import SettingsError
from enor.support.arrays import Array

_OVERLOAD = 9e37  # oscilloscopes and multimeters write 9.9e37 for one


def without_overloads(u: Array, source: str, notes: list[str]) -> Array:
    """Return the record with NaN for each."""
    if u.dtype.kind != "f" or not u.size:
        return u
    # These need no copy of the record.
    if not max(float(np.fmax.reduce(u, None)), -float(np.fmin.reduce(u, None))) >= _OVERLOAD:
        return u
    is_marked = np.abs(u) >= np.array([_OVERLOAD])  # an array, or float16 would have to hold it
    if is_marked.mean() > 0.5:
        raise SettingsError(
            f"{source}: most of its values are {_OVERLOAD:g} or more in size. Check their unit."
        )
    notes.append(f"Infinite values and marks of overload are taken as missing: {is_marked.sum():,}.")
    return np.where(is_marked, np.nan, u)
