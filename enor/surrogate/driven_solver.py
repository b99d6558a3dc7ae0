"""The nonlocal scheme on a long bar driven through its collar, without stepping through time.

The operator is constant, so the leapfrog solution at step N is a polynomial in it applied to the
collar's history. On the operator's spectrum that polynomial equals, to rounding, a Chebyshev series
of about ω_max t / 2 terms: some 300 products with the operator where stepping would take 5000.
"""

import math

import numba
import numpy as np
from scipy.fft import dct

from enor.arrays import Array
from enor.surrogate.grid import Grid
from enor.surrogate.operator import Operator

_NEGLIGIBLE = 1e-13
_NODES_PER_PASS = 256  # small enough for the first-level cache


class DrivenSolver:
    """The interior starts at rest; `collar[load, step]` gives u at `grid.collar` from step 0 on."""

    def __init__(self, grid: Grid, collar: Array) -> None:
        self._grid, self._collar = grid, collar
        self._series: dict[tuple[float, int], Array] = {}

    def solve(self, operator: Operator, step: int) -> Array:
        """u on the interior at `step`, shape (loads, interior nodes). The operator must be stable."""
        bound = operator.spectral_bound
        if bound is None:
            raise ValueError("the operator is unstable")
        if (bound, step) not in self._series:
            self._series[bound, step] = self._expand(bound, step)
        u = [
            _clenshaw(operator.stiffness, operator.diagonal, bound, terms)
            for terms in self._series[bound, step]
        ]
        return np.array(u)[:, self._grid.interior]

    def _expand(self, bound: float, step: int) -> Array:
        """Chebyshev coefficients in ω² of a mode's response to each collar node, (loads, terms, collar)."""
        dt = self._grid.dt
        half_phase = step * math.asin(dt * math.sqrt(bound) / 2)
        count = math.ceil(half_phase + 5 * half_phase ** (1 / 3)) + 4
        omega = math.sqrt(bound) * np.cos(np.pi * (np.arange(count) + 0.5) / (2 * count))
        angle = 2 * np.arcsin(omega * dt / 2)
        response = np.zeros((len(self._collar), count, self._collar.shape[2]))
        for first in range(1, step, 1000):
            pushes = np.arange(first, min(first + 1000, step))
            response += np.sin(np.outer(angle, step - pushes)) @ self._collar[:, pushes]
        return np.ascontiguousarray(dct(response * dt**2 / np.sin(angle)[:, None], axis=1) / count)


@numba.njit(cache=True, nogil=True, fastmath={"contract"})
def _clenshaw(stiffness: Array, diagonal: Array, bound: float, terms: Array) -> Array:
    """Σₖ Tₖ(−2L/bound − 1) (the pull of a collar displaced by terms[k]), the first term halved."""
    bonds, nodes = stiffness.shape
    current, previous = np.zeros(nodes), np.zeros(nodes)
    pull = np.zeros(_NODES_PER_PASS)
    end = nodes - bonds
    # Beyond `reach` the bar is still at rest.
    reach = end if np.abs(terms[:, bonds:]).max() > _NEGLIGIBLE else bonds
    for k in range(len(terms) - 1, -1, -1):
        current[:bonds] = -bound / 4 * terms[k, :bonds]
        current[end:] = -bound / 4 * terms[k, bonds:]
        stop = min(reach + bonds, end)
        share = 0.5 if k == 0 else 1.0
        for first in range(bonds, stop, _NODES_PER_PASS):
            last = min(first + _NODES_PER_PASS, stop)
            pull[:] = 0
            for bond in range(1, bonds + 1):
                row = stiffness[bond - 1]
                to_right, right = row[first:last], current[first + bond : last + bond]
                to_left, left = row[first - bond : last - bond], current[first - bond : last - bond]
                for i in range(last - first):
                    pull[i] += to_right[i] * right[i] + to_left[i] * left[i]
            here, own, out = current[first:last], diagonal[first:last], previous[first:last]
            for i in range(last - first):
                out[i] = share * (4 / bound * (own[i] * here[i] - pull[i]) - 2 * here[i]) - out[i]
        current, previous = previous, current
        while stop > reach and abs(current[stop - 1]) < _NEGLIGIBLE:
            stop -= 1
            current[stop] = 0
        reach = stop
    return current
