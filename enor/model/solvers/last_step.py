"""The last step of a window alone, from a Chebyshev series in the operator: some 20 products in place of 100."""

import numpy as np

from enor.model.operator import Operator
from enor.model.solvers.chebyshev import node_angles, series_of, term_count
from enor.model.solvers.ensemble import Waves
from enor.model.solvers.packing import Packing
from enor.model.solvers.vector_clenshaw import vector_clenshaw
from enor.model.solvers.vector_code import narrow_tile
from enor.support.arrays import Array

_MOST_TERMS = 60  # each takes as much memory as one step of the waves


class LastStepSolver:
    """Solves in float32. One solver serves one thread."""

    def __init__(self, waves: Waves) -> None:
        self._waves, self._step = waves, waves.pulse.size - 1
        self._packing = Packing(waves.grid, len(waves.u), 1, np.float32, narrow_tile(len(waves.u)))
        self._terms: dict[float, Array] = {}

    def serves(self, operator: Operator) -> bool:
        """Tell whether the series holds for this operator, and is quicker than stepping."""
        if operator.damping is not None or operator.spectral_bound is None:
            return False
        count = term_count(operator.spectral_bound, self._step, self._waves.grid.dt)
        return count < min(self._step, _MOST_TERMS)

    def solve(self, operator: Operator) -> Array:
        """Return u on the interior, shape (loads, interior nodes)."""
        packing, grid, bound = self._packing, self._waves.grid, operator.spectral_bound
        assert bound is not None
        if bound not in self._terms:
            self._terms[bound] = packing.into_lanes(self._expand(bound))
        (packed,) = packing.operators([operator], -4 / bound)
        u, sums = packing.sheets(2, packing.groups)
        for group, terms in enumerate(self._terms[bound]):
            vector_clenshaw(packing.tile)(packed, terms, u[group], sums[group], grid.nodes, 0.0)
        return packing.out_of_lanes(u)[grid.interior].T.astype(np.float64)

    def _expand(self, bound: float) -> Array:
        """Return what the start, the force and the collar add to each term, shape (loads, terms, nodes)."""
        waves, grid, step = self._waves, self._waves.grid, self._step
        angle = node_angles(bound, step, grid.dt)[:, None]
        # Column n is the response to a push at step n. The first two steps act as pushes too.
        response = series_of(np.sin(angle * (step - np.arange(step))) / np.sin(angle))
        pushed = grid.dt**2 * response[:, 1:]
        terms = response[:, :1] * waves.u[:, None, 1] - response[:, 1:2] * waves.u[:, None, 0]
        terms += (pushed @ waves.pulse[1:step])[:, None] * waves.profile[:, None]
        terms[..., grid.collar] = -bound / 4 * pushed @ waves.u[:, 1:step, grid.collar]
        return np.asarray(terms)
