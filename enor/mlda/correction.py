"""A low-order term that brings a coarse log density close to the next finer one."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from enor.arrays import Array

_MOST_TERMS = 500  # with more parameters than this allows, the cubic terms go, and then the mixed ones
# The sizes of the quadratic and the cubic terms that are tried, relative to the linear ones.
_TERM_SIZES = ((0.0, 0.0), (0.3, 0.0), (0.3, 0.03))
_PENALTIES = np.geomspace(1e-8, 1e5, 27)
_FACTORS = (0.2, 5.0)  # the least and the most by which the log density is multiplied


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

    def __call__(self, x: Array) -> float:
        z = (x - self.centre).dot(self.whitening)
        inside = self.radius / max(math.sqrt(z.dot(z)), self.radius)
        value = self.linear.dot(z) + z.dot(self.quadratic).dot(z) * inside * (2 - inside)
        if self.cubic is not None:
            value += self.cubic.dot(z).reshape(z.size, -1).dot(z).dot(z) * inside**2 * (3 - 2 * inside)
        return float(value)


class Correction(NamedTuple):
    """A log density f becomes factor · f + constant + polynomial(x)."""

    constant: float = 0.0
    factor: float = 1.0
    polynomial: Polynomial | None = None

    def applied(self, x: Array, value: float) -> float:
        return self.factor * value + self.constant + (self.polynomial(x) if self.polynomial else 0)

    def undone(self, x: Array, value: float) -> float:
        return (value - self.applied(x, 0)) / self.factor


def fit_correction(x: Array, coarse: Array, finer: Array, constant_only: bool = False) -> Correction:
    """Fit the `coarse` log densities at the points `x` to the `finer` ones, most closely where those are high.

    Cross-validation chooses how far the terms shrink, so a gap without a pattern leaves only a constant.
    """
    size, deficit = x.shape[1], finer.max() - finer
    weights = 1 / (1 + np.minimum(deficit / max(size + 5, np.median(deficit)), 1e6) ** 4)
    weights /= weights.sum()
    centre = weights @ x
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
    if not _FACTORS[0] <= factor <= _FACTORS[1]:
        factor = np.clip(factor, *_FACTORS)
        fitted = _ridge(features, finer - factor * coarse, weights, choices[best])[1]

    tensors = [np.zeros((size,) * degree) for degree in range(1, max(degrees.max(), 2) + 1)]
    for term, coefficient in zip(terms, fitted, strict=True):
        tensors[len(term) - 1][term] = coefficient
    cubic = tensors[2].reshape(-1, size) if best == 2 else None
    constant = weights @ (finer - factor * coarse - features @ fitted)
    polynomial = Polynomial(centre, whitening, tensors[0], tensors[1], cubic, radius)
    return Correction(float(constant), float(factor), polynomial)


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
