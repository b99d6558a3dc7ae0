"""The model-error field: a Gaussian process of unit variance and covariance exp(−|x − y| / l_gp)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from enor.model.grid import Grid
from enor.support.arrays import Array
from enor.support.caching import cached
from enor.support.compiling import compiled


def mode_count_bound(length: float, l_gp: float, energy: float) -> int:
    """Bound the modes that `energy` needs, since eigenvalue i is below 2 length² / (l_gp π² (i−1)²)."""
    return math.ceil(2 * length / (l_gp * np.pi**2 * (1 - energy))) + 2


@dataclass(frozen=True, eq=False)
class KarhunenLoeve:
    """The leading modes of the field on a grid's bar, φ(s) ∝ cos(ws − phase) for s in [0, L]."""

    grid: Grid
    l_gp: float
    frequencies: Array  # w

    @property
    def mode_count(self) -> int:
        return self.frequencies.size

    @property
    def eigenvalues(self) -> Array:
        return _eigenvalues(self.frequencies, self.l_gp)

    def realise(self, xi: Array) -> Array:
        """Return the field on the half grid for standard normal `xi`, shape (modes,) → (midpoints,)."""
        starts, offsets = self._waves
        return ((starts * np.tile(xi, 2)) @ offsets).ravel()[: 2 * self.grid.nodes - 1]

    @cached_property
    def _waves(self) -> tuple[Array, Array]:
        """cos(a + b) split over blocks of the half grid, which spares a modes × points table."""
        w, spacing = self.frequencies, self.grid.dx / 2
        block = math.isqrt(2 * self.grid.nodes) + 1
        phase = np.arctan2(1, self.l_gp * w)
        amplitude = np.sqrt(self.eigenvalues / ((self.grid.length + self.eigenvalues) / 2))
        at_start = np.outer(np.arange(block) * block * spacing, w) - phase
        within = np.outer(w, np.arange(block) * spacing)
        starts = np.hstack([amplitude * np.cos(at_start), -amplitude * np.sin(at_start)])
        return starts, np.vstack([np.cos(within), np.sin(within)])


@cached
def karhunen_loeve(grid: Grid, l_gp: float, energy: float) -> KarhunenLoeve:
    """Keep the fewest modes that hold the share `energy` of the variance."""
    frequencies = _roots(grid.length, l_gp, mode_count_bound(grid.length, l_gp, energy))
    held = np.cumsum(_eigenvalues(frequencies, l_gp)) / grid.length
    return KarhunenLoeve(grid, l_gp, frequencies[: np.searchsorted(held, energy) + 1])


def markov_field(grid: Grid, l_gp: float, noise: Array) -> Array:
    """Return the whole field, with no modes cut, from white `noise` on the half grid (the last axis).

    An exponential covariance is a first-order recursion along the bar, so for fixed noise this is
    smooth in l_gp.
    """
    memory = math.exp(-grid.dx / 2 / l_gp)
    return _recur(np.atleast_2d(noise), memory).reshape(noise.shape)


@compiled()
def _recur(noise: Array, memory: float) -> Array:
    field, fresh = noise.copy(), math.sqrt(1 - memory**2)
    for row in field:
        for i in range(1, row.size):
            row[i] = memory * row[i - 1] + fresh * row[i]
    return field


def balanced_ensemble(size: int, mode_count: int, seed: int) -> Array:
    """Return fixed ξ for the likelihood, shape (size, modes), with sample mean 0 and variance 1.

    Members come in antithetic pairs. Each run of size/2 consecutive modes is whitened, which is as
    many as the pairs can make uncorrelated. The leading modes do not depend on `mode_count`, so
    different l_gp share their random numbers.
    """
    pairs = size // 2
    blocks = np.random.default_rng(seed).standard_normal((math.ceil(mode_count / pairs), pairs, pairs))
    rotations, triangles = np.linalg.qr(blocks)
    rotations *= np.sign(np.diagonal(triangles, axis1=1, axis2=2))[:, None, :]
    half = np.hstack(list(rotations))[:, :mode_count] * np.sqrt((size - 1) / 2)
    return np.vstack([half, -half, np.zeros((size % 2, mode_count))])


def _eigenvalues(frequencies: Array, l_gp: float) -> Array:
    return 2 * l_gp / (1 + (l_gp * frequencies) ** 2)


def _roots(length: float, l_gp: float, count: int) -> Array:
    """Return each root i of the eigenvalue equation, written as wL − 2 arctan(1 / (l_gp w)) = iπ."""
    turns = np.pi * np.arange(count)
    low, high = turns / length, (turns + np.pi) / length
    for _ in range(60):
        middle = (low + high) / 2
        beyond = middle * length - 2 * np.arctan2(1, l_gp * middle) > turns
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return (low + high) / 2
