"""The errors that remain on a periodic bar, which has no field to hold them: the corrector's and the grid's.

Both are sized on the training loads.
"""

from dataclasses import replace

import numpy as np

from enor.data.simulated import SimulatedObservations
from enor.model.operator import Operator
from enor.prediction.corrector import Corrector, corrector
from enor.support.arrays import Array
from enor.support.caching import cached

_LARGEST_RIPPLE_ERROR = 1.0  # a bar with hardly any ripple would otherwise magnify its rounding


def with_small_errors(
    u: Array, smooth: Array, loads: SimulatedObservations, order: str, kernel: Operator, xi: Array
) -> Array:
    """Add to `u`, which is `smooth` with its ripple, one realisation of each error.

    The corrector errs in proportion to the ripple. The grid leaves a faint wake, in proportion to the
    largest wave that has passed. Waves travel to the right, along the last axis.
    """
    passed = np.maximum.accumulate(np.abs(smooth)[..., ::-1], axis=-1)[..., ::-1]
    ripple = ripple_error(loads, order) * (u - smooth)
    return (u + xi[0] * ripple + xi[1] * wake_error(loads, kernel) * passed).astype(u.dtype)


@cached
def ripple_error(loads: SimulatedObservations, order: str) -> float:
    """Return what the corrector misses of a typical load's exact waves, over what it adds."""
    averages = min(loads.averages, 1)
    restore: Corrector = corrector(loads.bar, order, averages, loads.averages > 1)
    smooth = replace(loads, averages=averages).waves().u[:, -1, loads.grid.interior]
    restored = restore(smooth)
    missed, added = _rms(loads.final_values() - restored), _rms(restored - smooth)
    return min(float(np.median(missed / np.maximum(added, 1e-30))), _LARGEST_RIPPLE_ERROR)


def wake_error(loads: SimulatedObservations, kernel: Operator) -> float:
    """Return a kernel's misfit at the last step of a typical load, over that load's peak."""
    last = loads.waves().u[:, -1, loads.grid.interior]
    error = loads.forecast(kernel) - last
    return float(np.median(_rms(error) / np.abs(last).max(axis=-1)))


def _rms(values: Array) -> Array:
    return np.sqrt(np.square(values).mean(axis=-1))
