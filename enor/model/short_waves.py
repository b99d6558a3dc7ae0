"""Moves the frequency of a kernel's short waves out of the pass band.

The training data say nothing of waves shorter than two cells, so the fitted ω(k) settles on a plateau
there, often inside the pass band. A field then scatters packets into waves that the bar does not have.
"""

import numpy as np

from enor.arrays import Array
from enor.model.kernel import NonlocalModel

_PLATEAU = 1.15  # in band stops
_STEP_END = 1.6  # the wavenumber at which the plateau is reached, in band edges
_WEIGHT_BEYOND = 0.01  # of a misfit beyond the band's edge, against one within the band
_LONGEST = 0.1  # share of the band's edge, below which a relative misfit counts for no more
_RIDGE = 1e-5  # keeps the coefficients from growing large for a gain that is too small to matter


def lifted(model: NonlocalModel, free: Array, band_edge: float, band_stop: float) -> Array:
    """Return the free coefficients of a kernel with the same pass band, and its short waves above it.

    The kernel stays as it is if the lifted one would be too quick for the time step.
    """
    k = model.wavenumbers / band_edge
    fitted = model.omega_squared(model.weights(free))
    progress = np.clip((k - 1) / (_STEP_END - 1), 0, 1)
    step = progress**2 * (3 - 2 * progress)
    change = step * ((_PLATEAU * band_stop) ** 2 - fitted)

    weight = np.where(k <= 1, 1 / np.maximum(k, _LONGEST) ** 2, _WEIGHT_BEYOND) / band_stop**2
    matrix, _ = model.elimination
    response = model.omega_squared(matrix @ model.basis)
    rows = np.vstack([(response * weight).T, _RIDGE * matrix.T / model.unit])
    wanted = np.append(change * weight, np.zeros(matrix.shape[1]))
    raised = free + np.linalg.lstsq(rows, wanted, rcond=None)[0]
    return raised if model.is_stable(raised) else free
