"""The damping kernel G, which acts on the velocity as K does on the displacement: ω² + iω Ĝ(k) = K̂(k)."""

from dataclasses import dataclass

import numpy as np

from enor.model.grid import Grid
from enor.model.symbol import bond_symbols
from enor.support.arrays import Array
from enor.support.caching import cached
from enor.support.compiling import compiled

BANDS = 5  # of wavenumbers, in each of which the data may raise or lower the damping
_POINTS_PER_BOND = 20


@dataclass(frozen=True)
class Damping:
    """G is a first fit, plus a relative change in each of a few bands. Those are its free coefficients."""

    first_fit: tuple[float, ...]  # G(j Δx) Δx, for j = 1 … bonds
    wavenumbers: tuple[float, float]  # on which the first and the last band are centred
    error: float = 0.0  # the relative sd by which a kernel of this reach misses the true loss
    change_for_one: float = 2.0  # the relative change that a coefficient of 1 makes
    # The sd of ln attenuation that the data leave open. It widens that curve alone: in a kernel, a
    # damping several times as large would also change the speeds, which the data do fix.
    undetermined: float = 0.0

    def weights(self, grid: Grid, changes: Array) -> Array:
        return np.asarray(np.array(self.first_fit) + changes @ self.modes(grid.dx))

    @cached
    def modes(self, dx: float) -> Array:
        """Return the bond weights that each coefficient adds, shape (bands, bonds)."""
        bonds = len(self.first_fit)
        k = np.linspace(0, np.pi / dx, _POINTS_PER_BOND * bonds + 1)[1:]
        symbols = bond_symbols(dx * np.arange(1, bonds + 1), k)
        centres = np.linspace(*self.wavenumbers, BANDS)
        shares = np.array([np.interp(k, centres, one) for one in np.eye(BANDS)])
        relative = symbols / (np.array(self.first_fit) @ symbols)
        return np.asarray(self.change_for_one * np.linalg.lstsq(relative.T, shares.T, rcond=None)[0].T)


def embedded(weights: Array, spring_factors: Array) -> Array:
    """Return each bond's damping on a bar whose shortest springs are so many times stiffer than their kernel.

    G is a quadratic form in the rates of strain, and each rate is weighted by the root of its factor. So
    if Ĝ is nowhere negative, no field can make a realisation gain energy. Entry [b − 1, i] joins nodes
    i and i + b.
    """
    lengths = np.arange(1, weights.size + 1)
    between_strains = np.maximum(lengths - np.arange(weights.size + 2)[:, None], 0) @ weights
    roots = np.pad(np.sqrt(np.maximum(spring_factors, 0)), 1, mode="edge")
    return np.asarray(_as_bonds(between_strains, roots))


@compiled()
def _as_bonds(between_strains: Array, roots: Array) -> Array:
    """Take the mixed second difference. Node i lies between the strains `roots[i]` and `roots[i + 1]`."""
    bonds, nodes = between_strains.size - 2, roots.size - 1
    damping = np.zeros((bonds, nodes))
    for b in range(1, bonds + 1):
        nearer, level, farther = between_strains[b - 1], between_strains[b], between_strains[b + 1]
        for i in range(nodes - b):
            left, right = roots[i], roots[i + 1]
            damping[b - 1, i] = roots[i + b] * (right * nearer - left * level) + roots[i + b + 1] * (
                left * farther - right * level
            )
    return damping
