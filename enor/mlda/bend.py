"""A change of variables that straightens a curved ridge, and keeps volumes."""

import math
from typing import NamedTuple

import numpy as np

from enor.support.arrays import Array

_THIN = 0.1  # the variance across a ridge, relative to that of each parameter alone
_POINTS_PER_TERM, _MOST_DIRECTIONS = 15, 10
_LEAST_EXPLAINED = 0.05  # of the variance across the ridge, beyond what chance explains


class Bend(NamedTuple):
    """A shift across the ridge that is quadratic in the place along it, and so is easily undone."""

    centre: Array
    along: Array  # shape (n, k): takes x − centre to the place along the ridge
    shifts: Array  # shape (k², n): for each product of two of those coordinates

    def straightened(self, x: Array) -> Array:
        return x - self._shift(x)

    def bent(self, straight: Array) -> Array:
        return straight + self._shift(straight)

    def _shift(self, x: Array) -> Array:
        return _products((x - self.centre).dot(self.along)).dot(self.shifts)


def fit_bend(points: Array) -> Bend | None:
    """Regress the points' thin directions on their wide ones. None if there is no ridge, or it is straight."""
    count, centre, sd = len(points), points.mean(axis=0), points.std(axis=0) + 1e-150
    standard = (points - centre) / sd
    variances, rotation = np.linalg.eigh(standard.T @ standard / count)
    thin = variances < _THIN
    size = min(int((~thin).sum()), int(math.sqrt(2 * count / _POINTS_PER_TERM)) - 1, _MOST_DIRECTIONS)
    if size < 1 or not thin.any():
        return None
    wide = rotation[:, -size:] / np.sqrt(variances[-size:])
    place, across = standard @ wide, standard @ rotation[:, thin]
    design = np.column_stack([_products(place), place, np.ones(count)])
    fitted, _, terms, _ = np.linalg.lstsq(design, across, rcond=1e-8)
    # A chain's points are correlated, so chance explains several times what it would of independent ones.
    curved = (design @ fitted).var(axis=0) > (_LEAST_EXPLAINED + 3 * terms / count) * across.var(axis=0)
    shifts = (fitted[: size**2] * curved) @ rotation[:, thin].T * sd
    return Bend(centre, wide / sd[:, None], shifts) if curved.any() else None


def _products(z: Array) -> Array:
    return (z[..., :, None] * z[..., None, :]).reshape(*z.shape[:-1], -1)
