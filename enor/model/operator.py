"""One realisation of the nonlocal operator on a whole bar, and its spectrum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpbtrf

from enor.model.damping import embedded
from enor.model.grid import Grid
from enor.support.arrays import Array

_BOUND_RATIO = 1.25  # bounds are rounded up to powers of this, so that realisations can share expansions


@dataclass(frozen=True, eq=False)
class Operator:
    """(Lu)ᵢ = Σⱼ stiffness(i, j) (uⱼ − uᵢ), where a bond's stiffness is its weight times a factor.

    The factor is the paper's: 1 + g at the bond's midpoint, with g = `field_scale` · `field` on the
    half grid. A subclass embeds g in another way by replacing `bond_factors` and `local_factors`.
    """

    grid: Grid
    weights: Array
    field: Array
    field_scale: float = 1.0
    damping: Array | None = None  # the bond weights of G, which acts on the velocity

    @classmethod
    def uniform(cls, grid: Grid, weights: Array) -> "Operator":
        """Return the operator of a kernel that is the same all along the bar."""
        return cls(grid, weights, np.zeros(2 * grid.nodes - 1))

    def bond_factors(self, bond: int) -> Array:
        """Return the factor of a bond `bond` nodes long, for each midpoint on the half grid."""
        return self._one_plus_field

    def local_factors(self) -> Array:
        """Return how many times stiffer than its kernel the bar is, over each stretch of one horizon."""
        window = 2 * self.grid.bonds + 1
        return np.convolve(self._one_plus_field, np.full(window, 1 / window), "valid")

    @cached_property
    def _one_plus_field(self) -> Array:
        return 1 + self.field_scale * self.field

    @cached_property
    def stiffness(self) -> Array:
        """The stiffness of every bond: entry [b − 1, i] joins nodes i and i + b."""
        stiffness = np.zeros((self.grid.bonds, self.grid.nodes))
        for bond, weight in enumerate(self.weights, start=1):
            stiffness[bond - 1, :-bond] = weight * self.bond_factors(bond)[bond:-bond:2]
        return stiffness

    @cached_property
    def bond_damping(self) -> Array:
        """The damping of every bond, laid out as `stiffness` is."""
        assert self.damping is not None
        return embedded(self.damping, self.bond_factors(1)[1:-1:2])

    @cached_property
    def diagonal(self) -> Array:
        """The diagonal of −L."""
        return _sum_at_nodes(self.stiffness)

    @cached_property
    def spectral_bound(self) -> float | None:
        """A close upper bound on ω², or None if some mode would grow in time.

        With the collar held, the modes are the eigenvectors of −L on the interior. A Cholesky
        factorisation succeeds exactly when all eigenvalues are on the right side of a shift.
        """
        band = self._banded(self.stiffness, self.diagonal)
        if not np.isfinite(band).all() or dpbtrf(band, lower=1)[1]:
            return None
        step_limit = 4 / self.grid.dt**2
        power = np.ceil(np.log(1.2 * band[0].max()) / np.log(_BOUND_RATIO))
        while True:
            bound = min(float(_BOUND_RATIO**power), step_limit)
            if _is_below(band, bound):
                return bound
            if bound == step_limit:
                return None
            power += 1

    @property
    def is_stable(self) -> bool:
        if self.spectral_bound is None:
            return False
        if self.damping is None:
            return True
        # A step may at most reverse a velocity.
        return _is_below(self._banded(self.bond_damping, _sum_at_nodes(self.bond_damping)), 2 / self.grid.dt)

    def _banded(self, bonds: Array, diagonal: Array) -> Array:
        """Return the interior's matrix as LAPACK stores its lower band."""
        interior = self.grid.interior
        band = np.empty((self.grid.bonds + 1, diagonal[interior].size), order="F")
        band[0], band[1:] = diagonal[interior], -bonds[:, interior]
        return band


def _sum_at_nodes(bonds: Array) -> Array:
    total = bonds.sum(axis=0)
    for bond, row in enumerate(bonds, start=1):
        total[bond:] += row[:-bond]
    return np.asarray(total)


def _is_below(band: Array, bound: float) -> bool:
    """Tell whether all eigenvalues are."""
    shifted = -band
    shifted[0] += bound
    return not dpbtrf(shifted, lower=1, overwrite_ab=1)[1]
