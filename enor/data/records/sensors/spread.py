"""How sure the fit may be. Misfits are alike at neighbouring frequencies and sensors, so they count for less."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from enor.data.records.sensors.choices import MANY_SENSORS
from enor.data.records.sensors.curves import Curves
from enor.data.records.sensors.plane_waves import power
from enor.support.arrays import Array

_BLOCKS = 6
_LONGEST_LAG = 8


def tempered(curves: Curves) -> Curves:
    """Lower the weights until the fit is as unsure as a jackknife over blocks of sensors finds it to be."""
    spectra = curves.spectra
    excess = np.full(spectra.omega.size, _alike_frequencies(curves))
    if spectra.is_live.any(axis=0).sum() >= MANY_SENSORS:
        ratio = _jackknife_variance(curves) / curves.spreads()[0] ** 2
        excess = np.maximum(excess, uniform_filter1d(ratio, spectra.omega.size // 4 | 1, mode="reflect"))
    return curves.on(spectra._replace(weights=spectra.weights / np.sqrt(excess)[:, None]))


def halves_differ(curves: Curves) -> float:
    """Return the typical difference of ln speed between the near and the far half of the line."""
    live = np.flatnonzero(curves.spectra.is_live.any(axis=0))
    if live.size < MANY_SENSORS + 2 * curves.spectra.has_echo:
        return 0.0
    near, far = (_ln_slowness_without(curves, half) for half in np.array_split(live, 2))
    return float(np.median(np.abs(near - far)))


def _alike_frequencies(curves: Curves) -> float:
    """Return how many neighbouring frequencies are worth one, from how their pulls on k are correlated."""
    waves = curves.waves
    pulls = (waves.by_wavenumber.conj() * waves.residuals).sum(axis=(0, 2))
    pulls /= np.sqrt(power(waves.by_wavenumber)) + 1e-300
    lags = np.arange(1, _LONGEST_LAG)
    alike = np.array([np.vdot(pulls[:-lag], pulls[lag:]).real for lag in lags]) * (1 - lags / _LONGEST_LAG)
    return max(float(np.vdot(pulls, pulls).real + 2 * np.maximum(alike, 0).sum()) / pulls.size, 1.0)


def _jackknife_variance(curves: Curves) -> Array:
    blocks = np.array_split(np.flatnonzero(curves.spectra.is_live.any(axis=0)), _BLOCKS)
    return np.asarray(
        (_BLOCKS - 1) * np.var([_ln_slowness_without(curves, block) for block in blocks], axis=0)
    )


def _ln_slowness_without(curves: Curves, sensors: Array) -> Array:
    return np.log(replace(curves, spectra=curves.spectra.without(sensors), gain_sd=0.0).fitted().k.real)
