"""The part of the translation that gives a lossy bar its model: a damping kernel, and constraints to suit."""

from dataclasses import replace

import numpy as np

from enor.microscale.bar import Material
from enor.microscale.dispersion import LongWave, band_stop, gap_width, long_wave
from enor.microscale.loss import complex_wavenumber
from enor.model.damping import Damping
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel, shared_model
from enor.model.linear_fit import fit_kernels
from enor.settings.scaling import CLOSED_GAP

_LONGEST_WAVE = 1.8  # kδ; a kernel of finite reach cannot give longer waves a constant Q
_HIGHEST = 0.99  # of the band stop
_POINTS = 60
# Of the damping. A wave that avoids the lossy layers has a larger one, which hardly matters.
_LARGEST_ERROR = 0.15
# Short waves must fade faster than those of the band, or they would be all that is left of a packet. But in
# an irregular bar they stand for the waves that the layers trap, which fade no faster.
_RISE_IF_PERIODIC = 2.5
_FAINT = 1e-3  # times its loss, with which a material is as good as elastic


def learnt_band(material: Material, grid: Grid) -> tuple[float, float]:
    """Return the frequencies between which the model follows the loss."""
    highest = _HIGHEST * band_stop(material)
    return min(_LONGEST_WAVE * long_wave(material).speed / grid.horizon, highest / 3), highest


def lossy_model(material: Material, grid: Grid, degree: int, unit: float) -> NonlocalModel:
    """Start both kernels from the Bloch wave of the mean cell, as a lossless kernel starts from its c₀ and R."""
    low, high = learnt_band(material, grid)
    omega = np.linspace(np.sqrt(low), np.sqrt(high), _POINTS) ** 2
    k = complex_wavenumber(material.mean_cell, omega)
    edge = np.pi / material.mean_cell.length if gap_width(material) > CLOSED_GAP else None
    unconstrained = shared_model(grid, degree, None, unit)
    rise = _RISE_IF_PERIODIC if material.is_periodic else 1.0
    lossy = fit_kernels(unconstrained, omega, k, edge, rise)

    # Constant Q has no long-wave speed. So the elastic c₀ and R are moved by as much as the loss moves the fit's.
    faint = replace(material, loss=tuple(_FAINT * loss for loss in material.loss))
    elastic = fit_kernels(unconstrained, omega, complex_wavenumber(faint.mean_cell, omega), edge, rise)
    after, before = (
        unconstrained.long_wave_of(fit.coefficients @ unconstrained.basis) for fit in (lossy, elastic)
    )
    moved = np.array(long_wave(material)) + np.array(after) - np.array(before)
    damping = Damping(
        tuple(map(float, lossy.damping)),
        (float(k[0].real), float(k[-1].real)),
        min(lossy.damping_error, _LARGEST_ERROR),
    )
    return shared_model(grid, degree, LongWave(*map(float, moved)), unit, damping)
