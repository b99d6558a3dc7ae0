"""The nonlocal scheme on a long bar driven through its collar, without stepping through time.

The operator is constant, so the leapfrog solution at step N is a polynomial in it applied to the
collar's history. On the operator's spectrum that polynomial equals, to rounding, a Chebyshev series
of about ω_max t / 2 terms: some 300 products with the operator where stepping would take 5000.
Only an operator with damping is stepped.
"""

from functools import cached_property

import numpy as np

from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.chebyshev import node_angles, series_of
from enor.model.solvers.damped import damped_driven_solve
from enor.model.solvers.packing import Packing
from enor.model.solvers.vector_clenshaw import vector_clenshaw
from enor.model.solvers.vector_code import narrow_tile
from enor.support.arrays import Array
from enor.support.compiling import compiled

_NEGLIGIBLE = 1e-13
_NODES_PER_PASS = 256  # small enough for the first-level cache


class DrivenSolver:
    """The interior starts at rest. `collar[load, i]` gives u at step i · `stride`, at the nodes
    `grid.collar`, or at their left half alone if the right end stays at rest.

    A stride above 1 suits only a collar that starts from rest smoothly.
    """

    def __init__(self, grid: Grid, collar: Array, stride: int = 1) -> None:
        self._grid, self._collar, self._stride = grid, collar, stride
        self._series: dict[tuple[float, int], Array] = {}

    def solve(self, operator: Operator, step: int) -> Array:
        """Return u on the interior at `step`, shape (loads, interior nodes), for a stable operator."""
        if operator.damping is not None:
            return np.asarray(self.history(operator, np.array([step]))[0])
        bound, series = self._series_for(operator, step)
        drives_right = np.abs(series[..., self._grid.bonds :]).max(axis=(1, 2)) > _NEGLIGIBLE
        u = [
            _clenshaw(operator.stiffness, operator.diagonal, bound, *load)
            for load in zip(series, drives_right, strict=True)
        ]
        return np.array(u)[:, self._grid.interior]

    def history(self, operator: Operator, steps: Array) -> Array:
        """Return u at ascending `steps`, shape (steps, loads, interior nodes). With damping the right end rests."""
        if operator.damping is None:
            return np.array([self.solve(operator, int(step)) for step in steps])
        packing = self._packing()
        (packed,) = packing.operators([operator], self._grid.dt**2)
        (damping,) = packing.damping([operator])
        peak, collars = self._collars_in_lanes
        lanes = packing.tile.lanes
        groups = []
        for group, collar in enumerate(collars):
            u = np.zeros(
                (steps.size, self._grid.interior_nodes, min(packing.loads - group * lanes, lanes)), np.float32
            )
            damped_driven_solve(packing.tile)(
                packed, damping, collar, packing.sheets(4), self._grid.nodes, steps, u
            )
            groups.append(u)
        return peak * np.concatenate(groups, axis=-1).swapaxes(1, 2)

    def _packing(self) -> Packing:
        """Return a new one each time, since it has scratch memory and threads may share this solver."""
        loads = len(self._collar)
        return Packing(self._grid, loads, 1, np.float32, narrow_tile(loads))

    @cached_property
    def _collars_in_lanes(self) -> tuple[float, Array]:
        """The left collar's peak, and the collar over that."""
        left = self._collar[..., : self._grid.bonds]
        peak = float(np.abs(left).max()) or 1.0
        return peak, self._packing().into_lanes(left / peak, self._grid.bonds)

    def solve_many(self, operator: Operator, step: int, faint: float = 1e-7) -> Array:
        """Do as `solve` does, in float32 with the loads as vector lanes where that can be.

        Ahead of the waves, what is below the share `faint` of a load's size is left out.
        """
        if operator.damping is not None or self._drives_right:
            return self.solve(operator, step)
        bound, series = self._series_for(operator, step)
        packing = self._packing()
        (packed,) = packing.operators([operator], -4 / bound)
        peaks = np.abs(series).max(axis=(1, 2), keepdims=True, initial=_NEGLIGIBLE)
        collars = packing.into_lanes(-bound / 4 / peaks * series[..., : self._grid.bonds], self._grid.bonds)
        u, sums = packing.sheets(2, packing.groups)
        for group in range(packing.groups):
            vector_clenshaw(packing.tile)(
                packed, collars[group], u[group], sums[group], self._grid.nodes, faint
            )
        return np.asarray(peaks[:, 0] * packing.out_of_lanes(u)[self._grid.interior].T)

    @cached_property
    def _drives_right(self) -> bool:
        return bool(np.abs(self._collar[..., self._grid.bonds :]).max(initial=0) > _NEGLIGIBLE)

    def _series_for(self, operator: Operator, step: int) -> tuple[float, Array]:
        bound = operator.spectral_bound
        if bound is None:
            raise ValueError("the operator is unstable")
        if (series := self._series.get((bound, step))) is None:
            series = self._series[bound, step] = self._expand(bound, step)
        return bound, series

    def _expand(self, bound: float, step: int) -> Array:
        """Expand a mode's response to each collar node as a Chebyshev series in ω²: (loads, terms, collar)."""
        collar = self._collar if self._drives_right else self._collar[..., : self._grid.bonds]
        dt, (loads, samples, nodes) = self._grid.dt, collar.shape
        angle = node_angles(bound, step, dt)
        count = angle.size
        response, end = np.zeros((count, loads * nodes)), min(samples, -(-step // self._stride))
        for first in range(1, end, 1000):
            pushes = np.arange(first, min(first + 1000, end))
            turns = np.outer(angle / (2 * np.pi), step - pushes * self._stride)
            phase = 2 * np.pi * (turns - np.rint(turns))
            pushed = collar[:, pushes].swapaxes(0, 1).reshape(pushes.size, -1)
            response += np.sin(phase.astype(pushed.dtype)) @ pushed
        series = series_of(response * self._stride * dt**2 / np.sin(angle)[:, None])
        at_rest = self._collar.shape[-1] - nodes
        return np.pad(series.reshape(count, loads, nodes).swapaxes(0, 1), [(0, 0), (0, 0), (0, at_rest)])


@compiled(fastmath={"contract"})
def _clenshaw(stiffness: Array, diagonal: Array, bound: float, terms: Array, drives_right: bool) -> Array:
    """Sum Tₖ(−2L/bound − 1) (the pull of a collar displaced by terms[k]), with the first term halved."""
    bonds, nodes = stiffness.shape
    current, previous = np.zeros(nodes), np.zeros(nodes)
    pull = np.zeros(_NODES_PER_PASS)
    end = nodes - bonds
    # Beyond `reach` the bar is still at rest.
    reach = end if drives_right else bonds
    for k in range(len(terms) - 1, -1, -1):
        for i in range(bonds):  # numba takes seconds to compile an assignment of slices
            current[i], current[end + i] = -bound / 4 * terms[k, i], -bound / 4 * terms[k, bonds + i]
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
