"""A long bar that is driven through its left collar, at many times. It takes every time step."""

import numpy as np

from enor.model.operator import Operator
from enor.model.solvers.driven import DrivenSolver
from enor.support.arrays import Array
from enor.support.compiling import compiled

_FAINT = 1e-12  # of the collar's peak


def stepped_history(operator: Operator, collar: Array, steps: Array) -> Array:
    """Return u at ascending `steps`, shape (steps, nodes), for a collar of shape (all steps, bonds)."""
    grid = operator.grid
    u = np.zeros((steps.size, grid.nodes), np.float32)
    if operator.damping is None:
        faint = _FAINT * np.abs(collar).max()
        _leapfrog(operator.stiffness * grid.dt**2, operator.diagonal * grid.dt**2, collar, steps, faint, u)
    else:
        u[:, grid.interior] = DrivenSolver(grid, collar[None]).history(operator, steps.copy())[:, 0]
    u[:, : grid.bonds] = collar[steps]
    return u


@compiled(fastmath={"contract"})
def _leapfrog(
    stiffness: Array, diagonal: Array, collar: Array, steps: Array, faint: float, out: Array
) -> None:
    bonds, nodes = stiffness.shape
    now, other = np.zeros(nodes), np.zeros(nodes)  # `other` is the step before, and becomes the next
    reach, slot = bonds, 0  # beyond `reach` the bar is still at rest
    for step in range(steps[-1] + 1):
        for i in range(bonds):
            now[i] = collar[step, i]
        if step == steps[slot]:
            for i in range(reach):
                out[slot, i] = now[i]
            slot += 1
        stop = min(reach + bonds, nodes - bonds)
        after, here, own = other[bonds:stop], now[bonds:stop], diagonal[bonds:stop]
        for i in range(stop - bonds):
            after[i] = (2 - own[i]) * here[i] - after[i]
        for bond in range(1, bonds + 1):
            row = stiffness[bond - 1]
            to_right, right = row[bonds:stop], now[bonds + bond : stop + bond]
            to_left, left = row[bonds - bond : stop - bond], now[bonds - bond : stop - bond]
            for i in range(stop - bonds):
                after[i] += to_right[i] * right[i] + to_left[i] * left[i]
        now, other = other, now
        while stop > reach and abs(now[stop - 1]) <= faint:
            stop -= 1
            now[stop] = 0
        reach = stop
