"""A low-order term that brings a coarse log density close to the next finer one."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from enor.support.arrays import Array

_MOST_TERMS = 500  # with more parameters than this allows, the cubic terms go, and then the mixed ones
# The sizes of the quadratic and the cubic terms that are tried, relative to the linear ones.
_TERM_SIZES = ((0.0, 0.0), (0.3, 0.0), (0.3, 0.03))
_PENALTIES = np.geomspace(1e-8, 1e5, 27)
_FACTORS = (0.2, 5.0)  # the least and the most by which the log density is multiplied
_FAR, _FALL = 1.5, 4.0  # where the ceiling begins, in radii, and by how much it falls in each
_POINTS_TO_KNOW_FAR = 15  # for each parameter
_SMALL_MISFIT, _ERROR_LEFT_BY_FACTOR = 0.3, 0.5


@dataclass(frozen=True, eq=False)
class Polynomial:
    """Up to a cubic in z = (x − centre) @ whitening.

    Beyond `radius` it goes on in straight lines, since no evaluation vouches for its curvature there.
    """

    centre: Array
    whitening: Array
    linear: Array
    quadratic: Array
    cubic: Array | None  # shape (n², n)
    radius: float

    def value_and_distance(self, x: Array) -> tuple[float, float]:
        """The distance from the centre is in radii."""
        z = (x - self.centre).dot(self.whitening)
        inside = 1 / max(distance := math.sqrt(z.dot(z)) / self.radius, 1)
        value = self.linear.dot(z) + z.dot(self.quadratic).dot(z) * inside * (2 - inside)
        if self.cubic is not None:
            value += self.cubic.dot(z).reshape(z.size, -1).dot(z).dot(z) * inside**2 * (3 - 2 * inside)
        return float(value), distance


class Correction(NamedTuple):
    """A log density f becomes factor · f + constant + polynomial(x).

    Far from all that was evaluated it stays below a falling ceiling, or a false peak could draw every subchain.
    """

    constant: float = 0.0
    factor: float = 1.0
    polynomial: Polynomial | None = None
    highest: float = math.inf  # of the finer level's values

    def applied(self, x: Array, value: float) -> float:
        added, ceiling = self._term_and_ceiling(x)
        return min(self.factor * value + added, ceiling)

    def undone(self, x: Array, value: float) -> float:
        """Return NaN if the ceiling hides the original."""
        added, ceiling = self._term_and_ceiling(x)
        return (value - added) / self.factor if value < ceiling else math.nan

    def _term_and_ceiling(self, x: Array) -> tuple[float, float]:
        value, distance = self.polynomial.value_and_distance(x) if self.polynomial else (0, 0)
        return self.constant + value, self.highest - _FALL * distance if distance > _FAR else math.inf


def fit_correction(x: Array, coarse: Array, finer: Array, constant_only: bool = False) -> Correction:
    """Fit the `coarse` log densities at the points `x` to the `finer` ones, most closely where those are high.

    Cross-validation chooses how far the terms shrink, so a gap without a pattern leaves only a constant.
    """
    size, deficit = x.shape[1], finer.max() - finer
    weights = 1 / (1 + np.minimum(deficit / max(size + 5, np.median(deficit)), 1e6) ** 4)
    first = _fit(x, coarse, finer, weights / weights.sum(), constant_only)
    # Points that no polynomial follows would spoil the fit everywhere else, so they count less in a second one.
    misfit = np.abs(list(map(first.applied, x, coarse)) - finer)
    weights /= 1 + np.minimum(misfit / max(1.5 * np.median(misfit), _SMALL_MISFIT), 1e6) ** 2
    return _fit(x, coarse, finer, weights / weights.sum(), constant_only)


def _fit(x: Array, coarse: Array, finer: Array, weights: Array, constant_only: bool) -> Correction:
    size, centre = x.shape[1], weights @ x
    sd = np.sqrt(weights @ np.square(x - centre))
    if constant_only or len(x) < 3 or not sd.all():
        return Correction(float(weights @ (finer - coarse)))

    standard = (x - centre) / sd
    variances, rotation = np.linalg.eigh(standard.T * weights @ standard)
    whitening = rotation / np.sqrt(np.maximum(variances, 1e-10)) * (variances > 1e-10) / sd[:, None]
    z, radius, terms = (x - centre) @ whitening, math.sqrt(size) + 3, _terms(size)
    degrees = np.array([len(term) for term in terms])
    inside = radius / np.maximum(np.linalg.norm(z, axis=1, keepdims=True), radius)
    features = np.column_stack([z[:, term].prod(axis=1) for term in terms])
    features *= inside ** (degrees - 1) * (degrees - (degrees - 1) * inside)

    spread = math.sqrt(weights @ np.square(coarse - weights @ coarse)) or 1
    choices = [np.array([1, *each])[degrees - 1] for each in _TERM_SIZES[: degrees.max()]]
    with_own = np.column_stack([features, coarse / spread])
    fits = [_ridge(with_own, finer - coarse, weights, np.append(sizes, 1)) for sizes in choices]
    best = min(range(len(fits)), key=lambda i: fits[i][0])
    fitted, factor = fits[best][1][:-1], 1 + fits[best][1][-1] / spread
    error, plain = _ridge(features, finer - coarse, weights, choices[best])
    if fits[best][0] > _ERROR_LEFT_BY_FACTOR * error:  # noise pulls a factor down, which flattens the tails
        fitted, factor = plain, 1
    elif not _FACTORS[0] <= factor <= _FACTORS[1]:
        factor = np.clip(factor, *_FACTORS)
        fitted = _ridge(features, finer - factor * coarse, weights, choices[best])[1]

    tensors = [np.zeros((size,) * degree) for degree in range(1, max(degrees.max(), 2) + 1)]
    for term, coefficient in zip(terms, fitted, strict=True):
        tensors[len(term) - 1][term] = coefficient
    cubic = tensors[2].reshape(-1, size) if best == 2 else None
    constant = weights @ (finer - factor * coarse - features @ fitted)
    polynomial = Polynomial(centre, whitening, tensors[0], tensors[1], cubic, radius)
    highest = finer.max() if len(x) >= _POINTS_TO_KNOW_FAR * size else math.inf
    return Correction(float(constant), float(factor), polynomial, float(highest))


def _terms(size: int) -> list[tuple[int, ...]]:
    """Return each product of coordinates, as their indices."""
    for top in (3, 2):
        if math.comb(size + top, top) <= _MOST_TERMS:
            degrees = range(1, top + 1)
            return [term for n in degrees for term in itertools.combinations_with_replacement(range(size), n)]
    return [(i,) * degree for degree in (1, 2) for i in range(size)]


def _ridge(features: Array, target: Array, weights: Array, sizes: Array) -> tuple[float, Array]:
    """Return the least leave-one-out error over the penalties, and the coefficients that have it."""
    used, root = sizes > 0, np.sqrt(weights)
    design = (features - weights @ features)[:, used] * sizes[used] * root[:, None]
    target = (target - weights @ target) * root
    gains, rotation = np.linalg.eigh(design.T @ design)
    turned, shrinkage = design @ rotation, 1 / (np.maximum(gains, 0)[:, None] + _PENALTIES)
    coefficients = (target @ turned)[:, None] * shrinkage
    leverage = weights[:, None] + np.square(turned) @ shrinkage
    errors = np.square((target[:, None] - turned @ coefficients) / np.maximum(1 - leverage, 1e-9)).sum(axis=0)
    best, fitted = errors.argmin(), np.zeros(sizes.size)
    fitted[used] = sizes[used] * (rotation @ coefficients[:, best])
    return float(errors[best]), fitted
