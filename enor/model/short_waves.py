"""Moves the frequency of a kernel's short waves out of the pass band.

The training data say nothing of waves shorter than two cells, so the fitted ω(k) settles on a plateau
there, often inside the pass band. A field then scatters packets into waves that the bar does not have.
"""

from dataclasses import dataclass

import numpy as np

from enor.model.kernel import NonlocalModel
from enor.support.arrays import Array

_STEP_END = 1.6  # the wavenumber at which the plateau is reached, in band edges
_WEIGHT_BEYOND = 0.01  # of a misfit beyond the band's edge, against one within the band
_LONGEST = 0.1  # share of the band's edge, below which a relative misfit counts for no more
_RIDGE = 1e-5  # keeps the coefficients from growing large for a gain that is too small to matter


@dataclass(frozen=True)
class Lift:
    """Raises a fitted kernel's short waves to a plateau a little above the band stop."""

    band_edge: float
    band_stop: float
    plateau: float  # in band stops

    def applied(self, model: NonlocalModel, free: Array) -> Array:
        """Return the free coefficients of a kernel with the same pass band, and its short waves above it.

        The kernel stays as it is if the lifted one would be too quick for the time step.
        """
        k = model.wavenumbers / self.band_edge
        fitted = model.omega_squared(model.weights(free))
        progress = np.clip((k - 1) / (_STEP_END - 1), 0, 1)
        step = progress**2 * (3 - 2 * progress)
        change = step * ((self.plateau * self.band_stop) ** 2 - fitted)

        weight = np.where(k <= 1, 1 / np.maximum(k, _LONGEST) ** 2, _WEIGHT_BEYOND) / self.band_stop**2
        matrix, _ = model.elimination
        response = model.omega_squared(matrix @ model.basis)
        rows = np.vstack([(response * weight).T, _RIDGE * matrix.T / model.unit])
        wanted = np.append(change * weight, np.zeros(matrix.shape[1]))
        raised = free + np.linalg.lstsq(rows, wanted, rcond=None)[0]
        return raised if model.is_stable(raised) else free


@dataclass(frozen=True)
class Passage:
    """For a cell whose gap is too narrow for a kernel to follow: ω(k) rises straight through the band's edge.

    A kernel that turned there would ripple all along the pass band, so this is part of the fit itself.
    """

    band_edge: float
    band_stop: float
    plateau: float = 2.5  # in band stops
    pull: float = 0.03  # of the wanted ω²(k), against the training loads
    ease: float = 1e-3  # the factor on λ, since a kernel that rises so far has large coefficients

    def omega(self, k: Array) -> Array:
        """Return the frequency that is wanted at wavenumbers beyond the band's edge."""
        rise = self.plateau - 1
        return self.band_stop * (1 + rise * np.tanh((k / self.band_edge - 1) / rise))

    def misfit(self, k: Array, omega_squared: Array) -> Array:
        """Return residuals that pull ω²(k) there. They set in smoothly, and leave the pass band alone."""
        beyond = k > self.band_edge
        progress = np.minimum((k[beyond] / self.band_edge - 1) / (_STEP_END - 1), 1)
        relative = omega_squared[beyond] / self.omega(k[beyond]) ** 2 - 1
        return self.pull * progress**2 * relative / np.sqrt(max(beyond.sum(), 1))
