"""The series embedding: a bond is a chain of springs, and the field is an error of their compliance."""

from functools import cached_property

import numpy as np

from enor.model.operator import Operator
from enor.support.arrays import Array
from enor.support.compiling import compiled


class SeriesOperator(Operator):
    """Each bond's weight is divided by the mean of 1 + g along the bond.

    A strain proportional to 1 + g is then in exact equilibrium, as in a layered bar. So a field of
    mean zero leaves c₀ as it is, however rough, where the paper's embedding would slow the waves.
    """

    @cached_property
    def _stretch(self) -> Array:
        """∫ (1 + g) dx / Δx from the left end, on the half grid."""
        compliance = self._one_plus_field
        return np.append(0, np.cumsum(compliance[1:] + compliance[:-1]) / 4)

    def bond_factors(self, bond: int) -> Array:
        factors = np.ones(self.field.size)
        with np.errstate(divide="ignore"):  # a search may try a field so large that it overflows
            factors[bond:-bond] = bond / (self._stretch[2 * bond :] - self._stretch[: -2 * bond])
        return factors

    def local_factors(self) -> Array:
        return 1 / super().local_factors()

    @cached_property
    def stiffness(self) -> Array:
        return _stiffness(self.weights, self._stretch[::2].copy())


@compiled(error_model="numpy")
def _stiffness(weights: Array, stretch: Array) -> Array:
    """Do what `Operator.stiffness` does, several times quicker, since each evaluation needs many."""
    stiffness = np.zeros((weights.size, stretch.size))
    for bond in range(1, weights.size + 1):
        row, right, spring = stiffness[bond - 1], stretch[bond:], bond * weights[bond - 1]
        for i in range(right.size):
            row[i] = spring / (right[i] - stretch[i])
    return stiffness
