"""A Chebyshev sum in the operator for many loads at once, on vector instructions."""

from collections.abc import Callable
from functools import cache

import numpy as np

from enor.model.solvers.vector_code import Tile, address, copy_rows, multiply_block
from enor.support.arrays import Array
from enor.support.compiling import compiled


@cache
def vector_clenshaw(tile: Tile) -> Callable[..., None]:
    lanes, block = tile

    @compiled(fastmath=True)
    def solve(packed: Array, terms: Array, b: Array, d: Array, nodes: int, faint: float) -> None:
        """Run Reinsch's form of the recurrence, d ← A b − d and b ← d − b, for A = −4L/bound.

        Each of the `terms` has the rows of the left collar, or else a whole sheet, whose interior adds to d.
        Both sheets start at zero, and `b` ends as the solution. Its front is cut where it is below `faint`.
        """
        bonds = (packed.shape[1] - block) // 2
        end, is_whole = nodes - bonds, terms.shape[1] > bonds
        reach = end if is_whole else bonds  # beyond it the bar is still at rest
        for k in range(len(terms) - 1, -1, -1):
            copy_rows(terms[k, :bonds], b[:bonds])
            copy_rows(terms[k, end:], b[end:])
            stop = min(reach + bonds, end)
            push = np.float32(-2 if k == 0 else -1)
            for index in range((stop - bonds + block - 1) // block):
                at = (bonds + index * block) * b.strides[0]
                weights = address(packed) + index * packed.strides[0]
                multiply_block(
                    lanes, block, bonds, push, (weights, address(b) + at, address(d) + at, address(d) + at)
                )
            flat_b, flat_d = b[bonds:stop].reshape(-1), d[bonds:stop].reshape(-1)
            added = terms[k, bonds:stop].reshape(-1)
            for i in range(added.size):
                flat_d[i] += added[i]
            for i in range(flat_b.size):
                flat_b[i] = flat_d[i] / 2 if k == 0 else flat_d[i] - flat_b[i]
            # Cutting the faint front keeps the work small, and denormal numbers away.
            reach = stop
            while reach > bonds and _loudest(b[reach - 1]) < faint:
                reach -= 1
            b[reach:stop] = 0
            d[reach : stop + block] = 0

    return solve


@compiled(inline="always")
def _loudest(row: Array) -> float:
    loudest = 0.0
    for value in row:
        loudest = max(loudest, abs(value))
    return loudest
