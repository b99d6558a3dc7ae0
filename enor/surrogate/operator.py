"""One realisation of the nonlocal operator on a whole bar, and its spectrum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpbtrf

from enor.arrays import Array
from enor.surrogate.grid import Grid

_BOUND_RATIO = 1.25  # bounds come from a ladder, so that realisations can share expansions


@dataclass(frozen=True, eq=False)
class Operator:
    """(Lu)ᵢ = Σⱼ stiffness(i, j) (uⱼ − uᵢ): each bond's weight times 1 + `field` at its midpoint."""

    grid: Grid
    weights: Array
    field: Array

    @cached_property
    def stiffness(self) -> Array:
        """Entry [b − 1, i] joins nodes i and i + b."""
        factor, stiffness = 1 + self.field, np.zeros((self.grid.bonds, self.grid.nodes))
        for bond, weight in enumerate(self.weights, start=1):
            stiffness[bond - 1, :-bond] = weight * factor[bond:-bond:2]
        return stiffness

    @cached_property
    def diagonal(self) -> Array:
        """Of −L."""
        total = self.stiffness.sum(axis=0)
        for bond, row in enumerate(self.stiffness, start=1):
            total[bond:] += row[:-bond]
        return total

    @cached_property
    def spectral_bound(self) -> float | None:
        """A close upper bound on ω², or None if some mode would grow in time.

        With the collar held, the modes are the eigenvectors of −L on the interior. A Cholesky
        factorisation succeeds exactly when all eigenvalues are on the right side of a shift.
        """
        interior = self.grid.interior
        band = np.empty((self.grid.bonds + 1, self.diagonal[interior].size), order="F")
        band[0], band[1:] = self.diagonal[interior], -self.stiffness[:, interior]
        if not np.isfinite(band).all() or dpbtrf(band, lower=1)[1]:
            return None
        step_limit = 4 / self.grid.dt**2
        rung = np.ceil(np.log(1.2 * band[0].max()) / np.log(_BOUND_RATIO))
        while True:
            bound = min(float(_BOUND_RATIO**rung), step_limit)
            shifted = -band
            shifted[0] += bound
            if not dpbtrf(shifted, lower=1, overwrite_ab=1)[1]:
                return bound
            if bound == step_limit:
                return None
            rung += 1

    @property
    def is_stable(self) -> bool:
        return self.spectral_bound is not None
