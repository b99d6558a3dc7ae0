"""The accumulated nonlocal scheme for a set of loads, and its misfit to the data."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from enor.arrays import Array
from enor.surrogate.grid import Grid
from enor.surrogate.leap_kernel import PAIRS, leaper
from enor.surrogate.leap_plan import LeapPlan, extended, leap_length, plan_leaps
from enor.surrogate.packing import Packing
from enor.surrogate.step_kernel import stepper
from enor.surrogate.vector_code import aligned_zeros, register_lanes

_STEPS_PER_CHUNK = 5
NO_STEPS = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class LoadWindow:
    """Data for several loads over the same number of steps.

    A solve takes steps 0 and 1, and the collar at every step, from `u`. The body force per unit
    mass is profile(x) · pulse(t).
    """

    grid: Grid
    u: Array  # (loads, steps, nodes)
    profile: Array  # (loads, nodes)
    pulse: Array  # (steps,)


class Misfit(NamedTuple):
    """How an ensemble with mean μ and standard deviation σ compares with the data u."""

    loss: Array  # Σ (μ − u)² + (σ − γ|μ − u|)² over the interior and all steps, shape (loads,)
    error: Array  # μ − u, shape (kept steps, interior nodes, loads)
    deviation: Array  # σ, same shape


class EnsembleSolver(ABC):
    """Solves every load under each of a fixed set of fields. Not for several threads at once."""

    def __init__(self, window: LoadWindow, members: int, dtype: type[np.floating], stride: int) -> None:
        # A leap keeps six sheets a member; with few lanes at a time they stay in cache.
        self._packing = Packing(window.grid, len(window.u), members, dtype, narrow=stride > 1)
        self._time_scale = (stride * window.grid.dt) ** 2
        self._data = self._packing.into_lanes(window.u)
        self._force = self._packing.into_lanes(window.profile * self._time_scale)

    def set_fields(self, fields: Array) -> None:
        """One unit-variance field per member, on the half grid."""
        self._packing.set_fields(fields)

    def misfit(
        self, weights: Array, sigma_gp: float = 0.0, gamma: float = 0.0, keep: Array = NO_STEPS
    ) -> Misfit:
        """Solve with bond weights `weights` · (1 + sigma_gp · field); keep the moments at `keep`."""
        packing, grid = self._packing, self._packing.grid
        operators = packing.operators(weights * self._time_scale, sigma_gp)
        groups, steps, _, lanes = self._data.shape
        slot_of_step = np.full(steps, -1)
        slot_of_step[keep] = np.arange(len(keep))
        kept = np.zeros((groups, 2, len(keep), grid.nodes - 2 * grid.bonds, lanes), packing.dtype)
        loss = aligned_zeros((groups, lanes), np.float64)
        for group in range(groups):
            wanted = grid.nodes, float(gamma), slot_of_step, kept[group], loss[group]
            self._solve(operators, group, wanted)
        return Misfit(packing.out_of_lanes(loss), *packing.out_of_lanes(kept))

    @abstractmethod
    def _solve(self, operators: Array, group: int, wanted: tuple[Any, ...]) -> None: ...


class StepSolver(EnsembleSolver):
    """Exact up to rounding."""

    def __init__(self, window: LoadWindow, members: int, dtype: type[np.floating] = np.float32) -> None:
        super().__init__(window, members, dtype, 1)
        self._pulse = window.pulse.astype(dtype)
        self._state = self._packing.sheets(members, 3)
        self._sums = self._packing.sheets(2, min(_STEPS_PER_CHUNK, self._pulse.size))

    def _solve(self, operators: Array, group: int, wanted: tuple[Any, ...]) -> None:
        load = self._data[group], self._force[group], self._pulse
        stepper(self._packing.tile)(operators, *load, self._state, self._sums, *wanted)


class LeapSolver(EnsembleSolver):
    """Good to about five digits for smooth data and operators with no ω above `top_frequency`."""

    def __init__(self, window: LoadWindow, members: int, top_frequency: float) -> None:
        steps, dt = window.pulse.size - 2, window.grid.dt
        plan = plan_leaps(leap_length(top_frequency, dt, steps), top_frequency, dt)
        super().__init__(window, members, np.float32, plan.length)
        packing, lanes = self._packing, self._packing.tile.lanes
        ends = 1 + -(-steps // plan.length)
        collars = _filtered(plan, window.u[..., window.grid.collar].swapaxes(0, 1), ends)
        collar_rows = packing.rows - window.grid.nodes + 2 * window.grid.bonds
        self._collars = packing.into_lanes(np.moveaxis(collars, 2, 0), collar_rows)
        self._opening = packing.into_lanes(self._first_leap(plan, window))

        a, b = np.array(PAIRS).T
        products = plan.between[:, a] * plan.between[:, b] * np.where(a == b, 1, 2)
        between = np.hstack([plan.between, products / max(members - 1, 1)])
        constants = _filtered(plan, window.pulse, ends)[1:], plan.update, between
        self._constants = [np.ascontiguousarray(values, np.float32) for values in constants]
        self._scratch = (
            packing.sheets(members, 2),
            packing.sheets(2),
            aligned_zeros((2, packing.rows, members, 3, lanes), np.float32),
            aligned_zeros((plan.length, 2, lanes), np.float32),
        )
        self._leap = leaper(packing.tile, min(lanes, register_lanes(np.float32)))

    def _first_leap(self, plan: LeapPlan, window: LoadWindow) -> Array:
        before, now = window.u[:, None, 0], window.u[:, None, 1]
        pushes = plan.from_forcing @ window.pulse[1 : 1 + plan.length] * self._time_scale
        return (
            plan.from_position[:, None] * now
            + plan.from_velocity[:, None] * (now - before)
            + pushes[:, None] * window.profile[:, None]
        )

    def _solve(self, operators: Array, group: int, wanted: tuple[Any, ...]) -> None:
        load = self._data[group], self._force[group], self._opening[group], self._collars[group]
        self._leap(operators, *load, *self._constants, *self._scratch, *wanted)


def _filtered(plan: LeapPlan, series: Array, ends: int) -> Array:
    """What each product takes from a forcing: for the first leap, and then at each leap's end."""
    m = plan.length
    opening = np.tensordot(plan.from_forcing[:3], series[1 : 1 + m], 1)
    longer = extended(series, m)
    centres = 2 * m + 1 + m * np.arange(ends)
    return np.array([opening, *(np.tensordot(plan.filters, longer[n - m + 1 : n + m], 1) for n in centres)])
