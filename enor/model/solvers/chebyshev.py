"""The leapfrog scheme's response to a push, as a Chebyshev series in ω² from 0 to a bound."""

import math

import numpy as np
from scipy.fft import dct

from enor.support.arrays import Array


def term_count(bound: float, step: int, dt: float) -> int:
    half_phase = step * math.asin(dt * math.sqrt(bound) / 2)
    return math.ceil(half_phase + 5 * half_phase ** (1 / 3)) + 4


def node_angles(bound: float, step: int, dt: float) -> Array:
    """Return the angle by which a mode turns in one time step, at each Chebyshev node."""
    count = term_count(bound, step, dt)
    omega = math.sqrt(bound) * np.cos(np.pi * (np.arange(count) + 0.5) / (2 * count))
    return np.asarray(2 * np.arcsin(omega * dt / 2))


def series_of(values: Array) -> Array:
    """Return the coefficients, with the first one doubled, from values at the nodes along the first axis."""
    return np.asarray(dct(values, axis=0) / len(values))
