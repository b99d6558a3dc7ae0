"""The accumulated nonlocal scheme for a set of loads, and its misfit to the data."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.damped import damped_solve
from enor.model.solvers.multistep import PAIRS, multistep_solve
from enor.model.solvers.multistep_plan import (
    LONG_TURN,
    PRODUCTS,
    StridePlan,
    extended,
    plan_strides,
    stride_length,
)
from enor.model.solvers.packing import Packing
from enor.model.solvers.single_step import single_step_solve
from enor.model.solvers.vector_code import aligned_zeros, choose_tile, register_lanes
from enor.support.arrays import Array

_STEPS_PER_CHUNK = 5
NO_STEPS = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Waves:
    """The displacement under several loads, over the same number of time steps.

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
    """Solves every load under each member of an ensemble. One solver serves one thread."""

    def __init__(self, waves: Waves, members: int, dtype: type[np.floating], stride: int) -> None:
        # A stride keeps six sheets a member; with few lanes at a time they stay in cache.
        tile = choose_tile(1, dtype) if stride > 1 else None
        self._packing = Packing(waves.grid, len(waves.u), members, dtype, tile)
        self._time_scale = (stride * waves.grid.dt) ** 2
        self._data = self._packing.into_lanes(waves.u)
        self._force = self._packing.into_lanes(waves.profile * self._time_scale)

    def misfit(self, members: Sequence[Operator], gamma: float = 0.0, keep: Array = NO_STEPS) -> Misfit:
        """Solve with each member's operator, and keep the ensemble's moments at the steps `keep`."""
        packing, grid = self._packing, self._packing.grid
        operators = packing.operators(members, self._time_scale)
        damping = None if members[0].damping is None else packing.damping(members)
        groups, steps, _, lanes = self._data.shape
        slot_of_step = np.full(steps, -1)
        slot_of_step[keep] = np.arange(len(keep))
        kept = np.zeros((groups, 2, len(keep), grid.interior_nodes, lanes), packing.dtype)
        loss = aligned_zeros((groups, lanes), np.float64)
        for group in range(groups):
            wanted = grid.nodes, float(gamma), slot_of_step, kept[group], loss[group]
            self._solve(operators, damping, group, wanted)
        return Misfit(packing.out_of_lanes(loss), *packing.out_of_lanes(kept))

    @abstractmethod
    def _solve(
        self, operators: Array, damping: Array | None, group: int, wanted: tuple[Any, ...]
    ) -> None: ...


class StepSolver(EnsembleSolver):
    """Takes every time step, and so is exact up to rounding."""

    def __init__(self, waves: Waves, members: int, dtype: type[np.floating] = np.float32) -> None:
        super().__init__(waves, members, dtype, 1)
        self._pulse = waves.pulse.astype(dtype)
        self._state = self._packing.sheets(members, 3)
        self._sums = self._packing.sheets(2, min(_STEPS_PER_CHUNK, self._pulse.size))

    def _solve(self, operators: Array, damping: Array | None, group: int, wanted: tuple[Any, ...]) -> None:
        tile = self._packing.tile
        arguments = self._data[group], self._force[group], self._pulse, self._state, self._sums, *wanted
        if damping is None:
            single_step_solve(tile)(operators, *arguments)
        else:
            damped_solve(tile)(operators, damping, self._packing.sheets(2), *arguments)


class MultistepSolver(EnsembleSolver):
    """Takes many time steps at once. It holds five digits for smooth data and no ω above `top_frequency`."""

    def __init__(self, waves: Waves, members: int, top_frequency: float, turn: float = LONG_TURN) -> None:
        steps, dt = waves.pulse.size - 2, waves.grid.dt
        plan = plan_strides(stride_length(top_frequency, dt, steps, turn), top_frequency, dt)
        super().__init__(waves, members, np.float32, plan.length)
        packing, lanes = self._packing, self._packing.tile.lanes
        ends = 1 + -(-steps // plan.length)
        collars = _filtered(plan, waves.u[..., waves.grid.collar].swapaxes(0, 1), ends)
        collar_rows = packing.rows - waves.grid.nodes + 2 * waves.grid.bonds
        self._collars = packing.into_lanes(np.moveaxis(collars, 2, 0), collar_rows)
        self._opening = packing.into_lanes(self._first_stride(plan, waves))

        self._first_moves = [self._first_moves_of(group) for group in range(packing.groups)]

        a, b = np.array(PAIRS).T
        products = plan.between[:, a] * plan.between[:, b] * np.where(a == b, 1, 2)
        between = np.hstack([plan.between, products / max(members - 1, 1)])
        constants = _filtered(plan, waves.pulse, ends)[1:], plan.update, between
        self._constants = [np.ascontiguousarray(values, np.float32) for values in constants]
        self._scratch = (
            packing.sheets(members, 2),
            packing.sheets(2),
            aligned_zeros((2, packing.rows, members, 3, lanes), np.float32),
            aligned_zeros((plan.length, 2, lanes), np.float32),
        )
        self._compiled = multistep_solve(packing.tile, min(lanes, register_lanes(np.float32)))

    def _first_moves_of(self, group: int) -> Array:
        """Return for each block the first stride's end by which anything but zeros can have reached it."""
        packing, bonds, block = self._packing, self._packing.grid.bonds, self._packing.tile.nodes
        sheets = self._data[group], self._opening[group], self._force[group][None]
        moving = np.any([each.any(axis=(0, 2)) for each in sheets], axis=0)
        collars = self._collars[group].any(axis=(0, 1, 3))
        moving[:bonds] |= collars[:bonds]
        moving[packing.grid.nodes - bonds :] |= collars[bonds:]
        rows = np.arange(moving.size)
        from_left = rows - np.maximum.accumulate(np.where(moving, rows, -(10**9)))
        from_right = np.minimum.accumulate(np.where(moving, rows, 10**9)[::-1])[::-1] - rows
        distance = np.minimum(from_left, from_right)[bonds:-bonds].reshape(-1, block).min(axis=1)
        # A product reaches one horizon further, and through rounding all of a block.
        return np.asarray(distance // (PRODUCTS * (bonds + block)) - 1, np.int64)

    def _first_stride(self, plan: StridePlan, waves: Waves) -> Array:
        before, now = waves.u[:, None, 0], waves.u[:, None, 1]
        pushes = plan.from_forcing @ waves.pulse[1 : 1 + plan.length] * self._time_scale
        return (
            plan.from_position[:, None] * now
            + plan.from_velocity[:, None] * (now - before)
            + pushes[:, None] * waves.profile[:, None]
        )

    def _solve(self, operators: Array, damping: Array | None, group: int, wanted: tuple[Any, ...]) -> None:
        assert damping is None, "strides need a lossless operator"
        load = self._data[group], self._force[group], self._opening[group], self._collars[group]
        self._compiled(operators, *load, self._first_moves[group], *self._constants, *self._scratch, *wanted)


class SolverChoice(NamedTuple):
    """Which solver to use. Its name is what a run's summary reports; `leap` is the multistep one."""

    name: Literal["leap", "step32", "step64"]
    top_frequency: float = 0.0  # that the multistep solver must resolve
    turn: float = LONG_TURN  # of that frequency's phase in one stride

    def build(self, waves: Waves, members: int) -> EnsembleSolver:
        if self.name == "leap":
            return MultistepSolver(waves, members, self.top_frequency, self.turn)
        return StepSolver(waves, members, np.float32 if self.name == "step32" else np.float64)


FLOAT32, FLOAT64 = SolverChoice("step32"), SolverChoice("step64")


def _filtered(plan: StridePlan, series: Array, ends: int) -> Array:
    """Return what each product takes from a forcing: for the first stride, and then at each stride's end."""
    m = plan.length
    opening = np.tensordot(plan.from_forcing[:3], series[1 : 1 + m], 1)
    longer = extended(series, m)
    centres = 2 * m + 1 + m * np.arange(ends)
    return np.array([opening, *(np.tensordot(plan.filters, longer[n - m + 1 : n + m], 1) for n in centres)])
