"""The numbers with which the leapfrog scheme can be taken m steps at a time.

With A = m² Δt² L and the forcing g, the scheme's own solution obeys

    u[n + m] − 2 u[n] + u[n − m] = P(A) u[n] + (g, filtered over the 2m − 1 steps about n),

where P is a polynomial of degree m. Waves turn by about one radian in a stride, so on the operator's
spectrum a cubic matches P to six digits. Its three products, w₁ = Au + g, w₂ = Aw₁ + g″ and w₃,
are the even time derivatives of u. So u, w₁ and w₂ at both ends of a stride also give every step
within it. The collar enters each product through the first and last rows of its input.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import comb

from enor.support.arrays import Array

PRODUCTS = 3
# Radians in a stride, at the top frequency. The short one holds about one more digit.
LONG_TURN, SHORT_TURN = 1.15, 0.75
_FIT_POINTS = 32


class StridePlan(NamedTuple):
    """The factors of a stride. Strides start at step 1, and a filter runs over the steps of `extended`."""

    length: int  # m
    update: Array  # of w₁, w₂, w₃ in P, shape (3,)
    between: Array  # of u, w₁, w₂ at a stride's start and end, for each of its steps, shape (m, 6)
    filters: Array  # that make g for each product, shape (3, 2m − 1)
    # The first stride has no past, so u[1 + m] − u[1] is Σₖ Aᵏ (these, applied to what they name).
    from_position: Array  # u[1], shape (4,)
    from_velocity: Array  # u[1] − u[0], shape (4,)
    from_forcing: Array  # g[1] … g[m], shape (4, m)


def stride_length(top_frequency: float, dt: float, steps: int, turn: float = LONG_TURN) -> int:
    """Return the shortest stride that covers `steps` steps in as few strides as accuracy allows."""
    longest = max(1, math.floor(turn / (top_frequency * dt)))
    return math.ceil(steps / math.ceil(steps / longest))


def plan_strides(m: int, top_frequency: float, dt: float) -> StridePlan:
    nodes = np.cos(np.pi * (np.arange(_FIT_POINTS) + 0.5) / (2 * _FIT_POINTS))
    angle = top_frequency * dt * nodes
    eigenvalue = -((2 * m * np.sin(angle / 2)) ** 2)
    weight = nodes**-1.5  # displacements are largest in the slow waves

    def fit(target: Array, exact: list[float], degree: int) -> Array:
        """Fit a polynomial whose lowest coefficients are `exact`, so that the long waves are exact too."""
        powers = eigenvalue[:, None] ** np.arange(degree + 1)
        rest = target - powers[:, : len(exact)] @ exact
        return np.append(exact, np.linalg.lstsq(weight[:, None] * powers[:, len(exact) :], weight * rest)[0])

    update = fit(2 * np.cos(m * angle) - 2, [0, 1], PRODUCTS)[1:]
    ends = np.array([fit(np.sin(j * angle) / np.sin(m * angle), [j / m], 2) for j in range(m + 1)])
    response = [fit(np.sin(j * angle) / np.sin(angle), [j], PRODUCTS) for j in range(m + 2)]
    from_position = fit((np.sin((m + 1) * angle) - np.sin(m * angle)) / np.sin(angle) - 1, [0], 3)
    return StridePlan(
        m,
        update,
        np.hstack([ends[::-1], ends])[1:],
        _filters(m, update),
        from_position,
        response[m],
        np.array(response[m:0:-1]).T / m**2,
    )


def extended(series: Array, m: int) -> Array:
    """Continue along the first axis by 2m steps each way; the solution depends on none of them."""
    known = min(len(series), m + 3)
    inside, outside = np.arange(known), np.arange(-2 * m, 0)
    degree = min(4, known - 1)
    onward = np.array([Polynomial.fit(inside, unit, degree)(outside) for unit in np.eye(known)]).T
    before = np.tensordot(onward, series[:known], 1)
    after = np.tensordot(onward, series[::-1][:known], 1)[::-1]
    return np.concatenate([before, series, after])


def _filters(m: int, update: Array) -> Array:
    """Return filters for g itself, its second derivative, and whatever else the exact forcing holds."""
    remaining = m - np.abs(np.arange(1 - m, m))
    here = (remaining == m).astype(float)
    # Coefficient k of the response to a push `remaining` steps ago, as a series in A.
    series = [comb(remaining + k, 2 * k + 1) / m ** (2 * k + 2) for k in range(PRODUCTS)]
    curvature = (series[1] - series[1].sum() * here) / series[2].sum()
    return np.array([here, curvature, (series[0] - here - update[1] * curvature) / update[2]])
