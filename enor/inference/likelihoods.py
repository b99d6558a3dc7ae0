"""The likelihoods: ENOR's ABC likelihood of an ensemble, and BNOR's Gaussian one."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from enor.errors import CalibrationError
from enor.model.error_models import Ensemble, ErrorModel
from enor.model.field import balanced_ensemble
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.ensemble import FLOAT64, Misfit, SolverChoice
from enor.problem import Likelihood, Problem
from enor.support.arrays import Array
from enor.support.caching import cached_per_thread

_SEARCH_RANGE = (-9.0, 0.5)  # of the logarithm of the error's size
_TRIALS = 7  # of each other parameter of the error model
# Below this ε, float32's rounding would upset even the search for the mode.
_SMALLEST_FLOAT32_EPSILON = 0.03
_AUTOMATIC_LOSS, _LEAST_AUTOMATIC_EPSILON = 1000, 0.005


@dataclass(frozen=True)
class AbcLikelihood(Likelihood):
    """ln L = −J / 2ε², where J = Σ (μ − u)² + (σ − γ|μ − u|)² compares an ensemble with the data u.

    The ensemble has `members` realisations of the error model, whose ξ are fixed by `seed`. With
    `automatic`, step 1b sets ε so that −ln L is 1000, which makes the posterior alike on any bar.
    """

    epsilon: float = 0.1
    gamma: float = 1.25
    members: int = 16
    seed: int = 0

    @property
    def needs_float64(self) -> bool:
        return self.epsilon < _SMALLEST_FLOAT32_EPSILON and not self.automatic

    def require_usable(self, error: ErrorModel) -> None:
        if _adds_noise(error):
            raise CalibrationError(
                "The ABC likelihood does not see noise on the output; use the Gaussian one."
            )

    def adjusted(self, problem: Problem, theta: Array, solver: SolverChoice) -> Likelihood:
        if not self.automatic:
            return self
        epsilon = self.epsilon * math.sqrt(-problem.log_likelihood(theta, solver) / _AUTOMATIC_LOSS)
        return replace(self, epsilon=max(float(f"{epsilon:.2g}"), _LEAST_AUTOMATIC_EPSILON))

    def operators(self, problem: Problem, theta: Array) -> list[Operator]:
        free, values = problem.unpack(theta)
        ensemble = _ensemble(problem.error, problem.model.grid, self.members, self.seed)
        return [problem.completed(each, free) for each in ensemble(problem.model.weights(free), values)]

    def evaluate(
        self, problem: Problem, theta: Array, solver: SolverChoice, sample: bool = False
    ) -> tuple[float, Array]:
        ensemble = self.operators(problem, theta)
        loss, error, deviation = problem.observations.misfit(ensemble, solver, self.gamma, sample)
        both = np.stack([error, deviation - self.gamma * np.abs(error)])
        value = -float(loss @ problem.load_weights) / (2 * self.epsilon**2)
        return value, weighted_residuals(problem, both, self.epsilon)

    def best_error_parameters(self, problem: Problem, free: Array, solver: SolverChoice) -> Array:
        def loss(ln_size: float, *others: float) -> float:
            value = problem.log_likelihood(np.append(free, [ln_size, *others]), solver)
            return math.log(min(-value, 1e200) * self.epsilon**2 + 1e-30)

        # There may be several peaks in a parameter such as l_gp, so its whole range is tried.
        ranges = []
        for name in problem.error.parameters[1:]:
            if (bounds := problem.prior.bounds_of(name)) is None:
                raise CalibrationError(f"The prior needs bounds on the error model's parameter {name}.")
            ranges.append(np.linspace(*bounds, _TRIALS) if bounds[0] < bounds[1] else bounds[:1])
        trials, search = [], _SEARCH_RANGE
        for others in itertools.product(*ranges):
            best = minimize_scalar(loss, bounds=search, args=others, options={"xatol": 2e-3})
            trials.append((float(best.fun), np.array([best.x, *others])))
            search = (best.x - 1, best.x + 1)
        return min(trials, key=lambda trial: trial[0])[1]


@dataclass(frozen=True)
class GaussianLikelihood(Likelihood):
    """The kernel's own solution, plus independent Gaussian noise at every node and step."""

    def require_usable(self, error: ErrorModel) -> None:
        if len(error.parameters) != 1 or not _adds_noise(error):
            raise CalibrationError("The Gaussian likelihood needs an error model that is output noise alone.")

    def evaluate(
        self, problem: Problem, theta: Array, solver: SolverChoice, sample: bool = False
    ) -> tuple[float, Array]:
        free, values = problem.unpack(theta)
        sigma, points = problem.error.output_noise(values), _point_count(problem)
        loss, error, _ = _kernel_misfit(problem, free, sample)
        value = -points * theta[-1] - float(loss @ problem.load_weights) / (2 * sigma**2)
        # The errors alone hold half of the curvature in ln σ; the last residual adds the rest.
        return value, np.append(weighted_residuals(problem, error, sigma), theta[-1] * math.sqrt(points / 2))

    def best_error_parameters(self, problem: Problem, free: Array, solver: SolverChoice) -> Array:
        squares = _kernel_misfit(problem, free).loss
        return np.log([squares @ problem.load_weights / _point_count(problem) + 1e-30]) / 2


def weighted_residuals(problem: Problem, residuals: Array, scale: float) -> Array:
    """Flatten residuals of shape (…, sampled rows, positions, loads), weighted as if they were all the rows."""
    share = max(residuals.shape[-3], 1) / problem.observations.rows
    factors = np.sqrt(problem.load_weights / (2 * share)) / scale
    return (residuals * factors.astype(residuals.dtype)).ravel()


@cached_per_thread
def _ensemble(error: ErrorModel, grid: Grid, members: int, seed: int) -> Ensemble:
    return error.ensemble(grid, balanced_ensemble(members, error.noise_size(grid), seed))


def _kernel_misfit(problem: Problem, free: Array, sample: bool = False) -> Misfit:
    return problem.observations.misfit([problem.model.uniform(free)], FLOAT64, sample=sample)


def _adds_noise(error: ErrorModel) -> bool:
    return error.output_noise(dict.fromkeys(error.parameters, 1.0)) > 0


def _point_count(problem: Problem) -> int:
    observations = problem.observations
    return len(observations.labels) * observations.rows * observations.positions.size
