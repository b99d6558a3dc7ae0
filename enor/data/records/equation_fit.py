"""A rough dispersion relation, from fitting the nonlocal equation to the windows by linear regression."""

from typing import NamedTuple

import numpy as np

from enor.model.symbol import bond_symbols
from enor.support.arrays import Array

_TIMES = 24  # of each window
_OUTLIER, _TOLERABLE = 5, 0.03


class EquationFit(NamedTuple):
    """ü = Σ weight(j) · (u[i + j] + u[i − j] − 2u[i]), in nodes and steps."""

    weights: Array
    obeys: Array  # whether each window is like the others; one in which a source acts is not
    unexplained: float  # the share of ü² that is left in those

    def omega_squared(self, k: Array) -> Array:
        return np.ascontiguousarray(bond_symbols(np.arange(1, self.weights.size + 1), k).T) @ self.weights


def fit_equation(windows: Array, bonds: int) -> EquationFit:
    """Fit windows of shape (windows, steps, nodes), leaving out those that the rest do not explain."""
    products = np.array([_products(window, bonds) for window in windows])
    sizes, obeys = products[:, 0, 0] + 1e-300, np.ones(len(windows), bool)
    for _ in range(4):
        total = (products / sizes[:, None, None])[obeys].sum(axis=0)
        weights = np.linalg.solve(
            total[1:, 1:] + 1e-9 * np.trace(total[1:, 1:]) * np.eye(bonds), total[0, 1:]
        )
        left = np.einsum("i,wij,j->w", combination := np.append(1, -weights), products, combination)
        shares = left / sizes
        obeys = (shares < max(_OUTLIER * np.median(shares), _TOLERABLE)) | (left < _OUTLIER * np.median(left))
    return EquationFit(weights, obeys, float(left[obeys].sum() / sizes[obeys].sum()))


def _products(window: Array, bonds: int) -> Array:
    u, nodes = window.astype(np.float64), window.shape[1]
    times, inner = np.linspace(1, len(u) - 2, _TIMES).astype(int), slice(bonds, nodes - bonds)
    now = u[times]
    terms = [(u[times + 1] + u[times - 1] - 2 * now)[:, inner]]
    terms += [
        now[:, bonds + j : nodes - bonds + j] + now[:, bonds - j : nodes - bonds - j] - 2 * now[:, inner]
        for j in range(1, bonds + 1)
    ]
    return np.einsum("itx,jtx->ij", terms, terms)
