"""The part of the translation that gives a record from sensors its `Problem`."""

import math
from dataclasses import replace

import numpy as np

from enor.data.records.sensors.observations import SensorSpectra
from enor.data.records.sensors.record import SensorRecord
from enor.inference.spectra_likelihood import SpectraLikelihood
from enor.model.damping import Damping
from enor.model.dispersion_error import WithDispersionError
from enor.model.error_models import SeriesField
from enor.model.grid import Grid
from enor.model.kernel import shared_model
from enor.model.linear_fit import fit_kernels
from enor.model.solvers.ensemble import FLOAT64
from enor.problem import Prior, Problem
from enor.settings.model_error import correlation_of
from enor.settings.values import Settings
from enor.support.arrays import Array

_UNIT = 12.0  # of a coefficient, over a bar's: with the usual prior sd, speeds may then move by some per cent
_DAMPING_PER_UNIT = 10.0  # likewise, the damping by a fifth
_LEAST_KERNEL_ERROR = 0.008  # relative, of ω²
_MOST_UNDETERMINED = 1.0  # sd of ln attenuation
_OF_THE_SPREAD = 2.5  # the kernel's error, over the sd of ln speed that it makes
_FIELD_HALF_WIDTH, _KERNEL_ERROR_HALF_WIDTH = 0.5, 0.2  # of the bounds on their logarithms
_CLOSEST = 0.002  # the sd of ln speed at which a frequency counts fully in the first fit
_BEYOND, _WEIGHT_BELOW, _WEIGHT_BEYOND = 1.25, 0.01, 0.03
_LONGEST_WAVE = 0.3  # kδ


def sensor_problem(settings: Settings, observations: SensorSpectra) -> Problem:
    record, grid = observations.record, observations.grid
    degree, unit = settings["model.degree"], _UNIT * (record.top * grid.horizon / 9.6) ** 2
    omega, k, weights = _continued(record, grid)
    fit = fit_kernels(shared_model(grid, degree, None, unit), omega, k, weights=weights)
    band = float(record.k[0].real), float(record.k[-1].real)
    undetermined = min(record.loss_spread, _MOST_UNDETERMINED)
    damping = Damping(tuple(map(float, fit.damping)), band, 0.0, _DAMPING_PER_UNIT, undetermined)
    model = shared_model(grid, degree, None, unit, damping)
    centre = np.append(fit.coefficients, np.zeros(len(model.damping_names)))

    kernel_error = _kernel_error(record, observations.wavenumbers(model.uniform(centre)))
    bounds = [("sigma_dispersion", *_about(math.log(kernel_error), _KERNEL_ERROR_HALF_WIDTH))]
    l_gp, correlation = settings.number("model.l_gp"), correlation_of(settings)
    field = SeriesField(l_gp, correlation=correlation)
    error = WithDispersionError(field, record.top / band[1], band[1], knows_speed=False)
    prior = Prior(settings["model.prior_sd"], bounds=tuple(bounds), centre=tuple(centre))
    problem = Problem(observations, model, error, SpectraLikelihood(l_gp, correlation), prior)

    # Few sensors say little of the field's size, and it would otherwise take any.
    size = problem.likelihood.best_error_parameters(problem, centre, FLOAT64)[0]
    given = settings["model.sigma_bounds"]
    low, high = _about(size, _FIELD_HALF_WIDTH) if isinstance(given, str) else given
    bounds.append(("sigma_gp", low, high))
    return replace(problem, prior=replace(prior, bounds=tuple(bounds)))


def _kernel_error(record: SensorRecord, k: Array) -> float:
    """Return the relative error of ω² that covers what a kernel with these wavenumbers misses of the smooth fit.

    It also covers that fit's own spread. The prior is centred on the fit, so the draws show only part of it.
    """
    misses = np.maximum(np.abs(np.log(k.real / record.k.real)) - record.speed_spread, 0)
    spread = _OF_THE_SPREAD * float(np.median(record.speed_spread))
    return max(math.hypot(2 * np.sqrt(np.mean(misses**2)), spread), _LEAST_KERNEL_ERROR)


def _about(value: float, half_width: float) -> tuple[float, float]:
    return round(value - half_width, 2), round(value + half_width, 2)


def _continued(record: SensorRecord, grid: Grid) -> tuple[Array, Array, Array]:
    """Return ω, k and weights of the smooth fit, with a plain guess on both sides that keeps ω(k) rising."""
    omega = record.omega
    k = np.maximum.accumulate(record.k.real) * (1 + 1e-4 * omega)
    loss, quarter = record.k.imag / k, max(omega.size // 4, 2)
    low, high = (
        float(np.clip(np.polyfit(np.log(omega[part]), np.log(k[part]), 1)[0], 0.5, 1.5))
        for part in (slice(quarter), slice(-quarter, None))
    )
    # Towards long waves the dispersion dies away, and the loss grows in proportion to ω, as a kernel's must.
    below = np.linspace(min(_LONGEST_WAVE / (grid.horizon * k[0]), 0.5), 1, 20, endpoint=False)
    beyond = np.linspace(1, _BEYOND, 9)[1:]
    k_below = k[0] * below * np.exp((low - 1) * (below - 1)) * (1 + 1j * loss[0] * below)
    k_beyond = k[-1] * beyond**high * (1 + 1j * loss[-1])
    in_band = np.minimum(_CLOSEST / record.speed_spread, 1) ** 0.5
    return (
        np.concatenate([omega[0] * below, omega, omega[-1] * beyond]),
        np.concatenate([k_below, k * (1 + 1j * loss), k_beyond]),
        np.concatenate([np.full(below.size, _WEIGHT_BELOW), in_band, np.full(beyond.size, _WEIGHT_BEYOND)]),
    )
