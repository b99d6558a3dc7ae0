"""First guesses at where a density lies and how wide it is, whatever the parameters' units."""

import math
import warnings

import numpy as np
from scipy.optimize import minimize

from enor.mlda.base_steps import LogDensity
from enor.support.arrays import Array

_FIRST_STEP, _TRIES, _LARGEST_FACTOR = 0.1, 40, 1000.0
_MOST_CLIMBS, _MOST_CLIMBING_STEPS, _LEAST_NEW_HEIGHT = 3, 40, 100


def climb(density: LogDensity, x: Array) -> tuple[Array, Array]:
    """Return a point near the mode that is uphill from `x`, and rough axes of the covariance there."""
    for _ in range(_MOST_CLIMBS):  # the scales at the foot may not suit the top
        top, axes = _climb_once(density, x)
        if not density(top) > density(x) + _LEAST_NEW_HEIGHT:
            break
        x = top
    return top, axes


def _climb_once(density: LogDensity, x: Array) -> tuple[Array, Array]:
    scales, floor = probe_scales(density, x), density(x)

    def loss(z: Array) -> float:
        value = density(x + scales * z)
        return floor - value if math.isfinite(value) else 1e10

    with warnings.catch_warnings(action="ignore"):  # a line search that ends early has still climbed
        options = {"eps": 1e-4, "gtol": 1e-2, "maxiter": _MOST_CLIMBING_STEPS}
        found = minimize(loss, np.zeros(x.size), method="BFGS", options=options)
    if not (found.fun < 0 and np.isfinite(found.hess_inv).all()):
        return x, np.diag(scales)
    top, (variances, rotation) = x + scales * found.x, np.linalg.eigh(found.hess_inv)
    axes = (rotation * np.sqrt(np.abs(variances) + 1e-30)).T * scales
    return top, probe_scales(lambda z: density(top + z @ axes), np.zeros(x.size))[:, None] * axes


def probe_scales(density: LogDensity, x: Array) -> Array:
    """Return for each axis a step over which the log density bends by about 1: a Gaussian's sd."""
    here = density(x)
    return np.array([_scale_along(density, x, here, axis) for axis in np.eye(x.size)])


def _scale_along(density: LogDensity, x: Array, here: float, axis: Array) -> float:
    size = abs(float(x @ axis))
    first = step = _FIRST_STEP * (size or 1)
    too_short, too_long = 0.0, math.inf
    for _ in range(_TRIES):
        rises = [rise for sign in (1, -1) if math.isfinite(rise := density(x + sign * step * axis) - here)]
        # Beside a bound only one side tells.
        bend = abs(sum(rises)) if rises else math.inf
        if 0.3 < bend < 3 or too_long < 2 * too_short:
            return step
        too_short, too_long = (step, too_long) if bend < 1 else (too_short, step)
        if too_short > 0 and too_long < math.inf:
            step = math.sqrt(too_short * too_long)
        else:
            step *= min(max((bend + 1e-300) ** -0.5, 1 / _LARGEST_FACTOR), _LARGEST_FACTOR)
        if step > 1e15 * max(size, 1):
            break
    return first  # the density is flat along this axis
