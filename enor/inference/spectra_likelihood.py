"""The likelihood of spectra at sensors. The error field and the sensors' gains are integrated out.

To first order a field g of compliance makes a sensor seem ½ ∫ g dx farther away, at every frequency. That
and a gain both enter the misfit linearly and have normal priors, so the integral is exact.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, toeplitz
from scipy.optimize import minimize_scalar

from enor.data.records.sensors.observations import SensorSpectra
from enor.model.covariances import Correlation
from enor.model.error_models import ErrorModel
from enor.model.solvers.ensemble import SolverChoice
from enor.problem import Likelihood, Problem
from enor.support.arrays import Array
from enor.support.caching import cached

_USUAL_FIELD, _FIELD_RANGE = 0.005, 1.5  # σ_gp where the sensors cannot tell it, and the sd of its logarithm
_SEARCH_RANGE = (-8.0, -0.7)
_POINTS_IN_L_GP, _POINTS = 3, (100, 1200)


@dataclass(frozen=True)
class SpectraLikelihood(Likelihood):
    """Normal errors of the spectra, with the weights that the record brings."""

    l_gp: float
    correlation: Correlation

    def require_usable(self, error: ErrorModel) -> None:
        """Any size of the field will do, and the kernel's own error is given by its bounds."""

    def evaluate(
        self, problem: Problem, theta: Array, solver: SolverChoice, sample: bool = False
    ) -> tuple[float, Array]:
        observations = problem.observations
        assert isinstance(observations, SensorSpectra)
        free, values = problem.unpack(theta)
        design, gram, fitted_gains = _nuisances(observations, self.l_gp, self.correlation)
        misfit = fitted_gains - observations.misfit([problem.model.uniform(free)], solver).error
        if not np.isfinite(misfit).all():
            return -math.inf, np.full(misfit.size + len(gram), np.nan)

        sizes = np.repeat([1, min(values["sigma_gp"], 1)], len(gram) // 2)
        factor = cho_factor(2 * gram * np.outer(sizes, sizes) + np.eye(len(gram)))
        standard = cho_solve(factor, 2 * sizes * (misfit @ design))
        residuals = np.append(misfit - design @ (sizes * standard), standard / math.sqrt(2))
        return -float(residuals @ residuals + np.log(np.diag(factor[0])).sum()), residuals

    def best_error_parameters(self, problem: Problem, free: Array, solver: SolverChoice) -> Array:
        others = [np.mean(problem.prior.bounds_of(name) or 0) for name in problem.error.parameters[1:]]

        def loss(ln_size: float) -> float:
            unusual = (ln_size - math.log(_USUAL_FIELD)) / _FIELD_RANGE
            return unusual**2 / 2 - self.evaluate(problem, np.array([*free, ln_size, *others]), solver)[0]

        return np.array([minimize_scalar(loss, bounds=_SEARCH_RANGE, options={"xatol": 0.02}).x, *others])


@cached
def _nuisances(
    observations: SensorSpectra, l_gp: float, correlation: Correlation
) -> tuple[Array, Array, Array]:
    """Return what standard normal gains and a unit field do to the misfit, its Gram matrix, and the fitted gains'."""
    record, expansion = observations.record, observations.expansion
    delays = _root_of_delays(record.positions, l_gp, correlation)
    design = np.hstack([record.gain_sd * expansion.by_gain, expansion.by_delay @ delays])
    return design, design.T @ design, expansion.by_gain @ record.ln_gains


def _root_of_delays(positions: Array, l_gp: float, correlation: Correlation) -> Array:
    """Return a root of the covariance of ½ ∫ g dx, from the first sensor to each, for a field of unit size."""
    length = float(np.ptp(positions))
    points = int(np.clip(_POINTS_IN_L_GP * length / l_gp, *_POINTS))
    step = length / points
    shares = np.clip((positions[:, None] - positions[0]) / step - np.arange(points), 0, 1) * step / 2
    sizes, axes = np.linalg.eigh(shares @ toeplitz(correlation(step * np.arange(points) / l_gp)) @ shares.T)
    return np.asarray(axes * np.sqrt(np.maximum(sizes, 0)))
