"""Correlations of the error field, as functions of distance over l_gp, and fields that have them."""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from enor.errors import SettingsError
from enor.model.field import markov_field
from enor.model.grid import Grid
from enor.support.arrays import Array
from enor.support.caching import cached

Correlation = Callable[[Array], Array]

_TOLERANCE = 1e-5  # of the variance, that a field may lack or have too much
_MOST_MODES = 600


def exponential(r: Array) -> Array:
    return np.exp(-r)


def matern32(r: Array) -> Array:
    s = math.sqrt(3) * r
    return (1 + s) * np.exp(-s)


def matern52(r: Array) -> Array:
    s = math.sqrt(5) * r
    return (1 + s + s**2 / 3) * np.exp(-s)


def squared_exponential(r: Array) -> Array:
    return np.exp(-(r**2) / 2)


CORRELATIONS: dict[str, Correlation] = {
    each.__name__: each for each in (exponential, matern32, matern52, squared_exponential)
}


def noise_size(grid: Grid, correlation: Correlation) -> int:
    """Return how many standard normal numbers make one field. It is the same for every l_gp."""
    points = 2 * grid.nodes - 1
    return points if correlation is exponential else _ring_size(points)


def correlated_fields(grid: Grid, correlation: Correlation, l_gp: float, noise: Array) -> Array:
    """Return a field of unit variance on the half grid for each row of white `noise`."""
    if correlation is exponential:
        return markov_field(grid, l_gp, noise)
    if (amplitudes := _ring_amplitudes(grid, correlation, l_gp)) is not None:
        return fft.irfft(fft.rfft(noise) * amplitudes, noise.shape[-1])[:, : 2 * grid.nodes - 1]
    modes = _leading_modes(grid, correlation, l_gp)
    return noise[:, : len(modes)] @ modes


def _ring_size(points: int) -> int:
    return int(fft.next_fast_len(2 * points, real=True))


@cached
def _ring_amplitudes(grid: Grid, correlation: Correlation, l_gp: float) -> Array | None:
    """Return the root of the spectrum on a ring of twice the bar's length; None if the ring is too short."""
    size = _ring_size(2 * grid.nodes - 1)
    steps = np.minimum(np.arange(size), size - np.arange(size))
    spectrum = fft.rfft(correlation(steps * grid.dx / 2 / l_gp)).real
    if 2 * np.maximum(-spectrum, 0).sum() / size > _TOLERANCE:
        return None
    return np.sqrt(np.maximum(spectrum, 0))


@cached
def _leading_modes(grid: Grid, correlation: Correlation, l_gp: float) -> Array:
    """Factorise the covariance by pivoted Cholesky. A field as long as its bar needs only a few modes."""
    x = grid.midpoints / l_gp
    modes = np.zeros((min(_MOST_MODES, x.size), x.size))
    missing = np.ones(x.size)  # the variance that the modes so far lack
    for count in range(len(modes)):
        pivot = int(missing.argmax())
        column = correlation(np.abs(x - x[pivot])) - modes[:count, pivot] @ modes[:count]
        modes[count] = column / math.sqrt(missing[pivot])
        missing -= modes[count] ** 2
        if missing.min() < -10 * _TOLERANCE:
            raise SettingsError(
                "No random field has this correlation, since it is not positive definite. "
                "Choose another function."
            )
        if missing.max() < _TOLERANCE:
            return modes[: count + 1].copy()
    # What a very rough field still lacks is finer than the modes' spacing.
    return modes / np.sqrt(1 - missing)
