"""A cycle of points through a given one, which together have a standard normal's mean and covariance.

Every point of a cycle is a standard normal draw if the given one is, and would have made the same cycle with
the same chance. So a chain may move among them by their weights alone.
"""

import math

import numpy as np
from scipy.special import gammainc, gammaincinv

from enor.support.arrays import Array

ROUND = 35  # draws from one cycle; many dimensions need a multiple
_DIMENSIONS_PER_ROUND = 28
_FEWEST_DIMENSIONS = 24  # with fewer, a cycle would be a regular figure and no cloud
_GOLDEN = 0.38


def round_length(dimensions: int) -> int:
    """Return how many draws are made from one cycle: one for each point but the given one."""
    return ROUND * math.ceil(dimensions / _DIMENSIONS_PER_ROUND)


def balanced_set(rng: np.random.Generator, first: Array) -> Array:
    """Return the points as rows, from `first` on. Neighbours are antithetic in direction and in distance."""
    count = round_length(first.size) + 1
    dimensions = max(_FEWEST_DIMENSIONS, first.size + first.size % 2)
    padded = np.append(first, rng.standard_normal(dimensions - first.size))
    radius = float(np.linalg.norm(padded))
    points = _directions(rng, padded / radius, count) * _radii(rng, radius, dimensions, count)[:, None]
    return np.asarray(points[:, : first.size])


def _directions(rng: np.random.Generator, first: Array, count: int) -> Array:
    """Turn by a different angle in each of some random planes, and by as nearly half a turn as that allows."""
    planes = first.size // 2
    turns = np.outer(np.arange(count), (count - 1) // 2 - np.arange(planes)) / count
    regular = np.hstack([np.cos(math.tau * turns), np.sin(math.tau * turns)]) / math.sqrt(planes)
    rotation, triangle = np.linalg.qr(rng.standard_normal((first.size, first.size)))
    directions = regular @ (rotation * np.sign(np.diag(triangle)))
    mirror = directions[0] - first
    return np.asarray(directions - 2 * np.outer(directions @ mirror, mirror) / (mirror @ mirror))


def _radii(rng: np.random.Generator, first: float, dimensions: int, count: int) -> Array:
    """Take one radius from each of `count` equally likely shells."""
    stride = next(each for each in range(int(_GOLDEN * count), count) if math.gcd(each, count) == 1)
    own = min(int(gammainc(dimensions / 2, first**2 / 2) * count), count - 1)
    shells = (own + stride * np.arange(1, count)) % count
    return np.append(
        first, np.sqrt(2 * gammaincinv(dimensions / 2, (shells + rng.random(count - 1)) / count))
    )
