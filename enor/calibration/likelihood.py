"""The likelihoods of the accumulated model: ENOR's ABC likelihood, and BNOR's Gaussian one."""

import math
from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from enor.arrays import Array
from enor.caching import cached_per_thread
from enor.calibration.nor import NorProblem, exact_solver
from enor.calibration.parameters import infers_l_gp, is_additive, noise_size, unit_fields, unpack
from enor.calibration.training import load_norms, training_data, training_set
from enor.settings import Settings
from enor.surrogate.ensemble_solver import (
    NO_STEPS,
    EnsembleSolver,
    LeapSolver,
    LoadWindow,
    Misfit,
    StepSolver,
)
from enor.surrogate.field import balanced_ensemble

_SEARCH_RANGE = (-9.0, 0.5)  # of ln σ_gp
_L_GP_TRIALS = 7


class Method(NamedTuple):
    """How the ensemble is solved; `accuracy` picks the fastest one that is good enough."""

    name: Literal["leap", "step32", "step64"]
    top_frequency: float = 0.0  # that leaps must resolve

    def solver(self, window: LoadWindow, members: int) -> EnsembleSolver:
        if self.name == "leap":
            return LeapSolver(window, members, self.top_frequency)
        return StepSolver(window, members, np.float32 if self.name == "step32" else np.float64)


EXACT = Method("step64")


def load_weights(settings: Settings) -> Array:
    """Relative weights leave a load of typical size the weight 1, and so ε its meaning."""
    norms = load_norms(training_set(settings))
    return (
        np.exp(np.log(norms).mean()) / norms
        if settings["training.weights"] == "relative"
        else np.ones(norms.size)
    )


class Likelihood(ABC):
    """A deterministic function of θ, in logarithms and up to a constant."""

    def __init__(self, settings: Settings) -> None:
        problem = NorProblem.of(settings)
        self.settings, self.training, self.family = settings, problem.training, problem.family
        self.load_weights = load_weights(settings)

    def __call__(self, theta: Array) -> float:
        """Minus infinity for an unstable kernel or a solution that overflows."""
        if not np.isfinite(theta).all():
            return -math.inf
        if not self.family.is_stable(self.family.weights(theta[: self.family.free_count])):
            return -math.inf
        value = self.unchecked(theta)
        return value if math.isfinite(value) else -math.inf

    def unchecked(self, theta: Array) -> float:
        return self._evaluate(theta, NO_STEPS)[0]

    def residuals(self, theta: Array) -> tuple[float, Array]:
        """ln L, and residuals at a sample of steps whose squares have about the curvature of −ln L."""
        return self._evaluate(theta, self.training.sample_of_steps)

    @abstractmethod
    def best_scalars(self, free: Array) -> Array:
        """Step 1b: the rest of the θ that suits the given kernel best."""

    @abstractmethod
    def _evaluate(self, theta: Array, keep: Array) -> tuple[float, Array]: ...

    def sampled(self, residuals: Array, scale: float) -> Array:
        """From (…, kept steps, nodes, loads), weighted as if they were all the steps."""
        share = max(residuals.shape[-3], 1) / (self.training.steps - 1)
        factors = np.sqrt(self.load_weights / (2 * share)) / scale
        return (residuals * factors.astype(residuals.dtype)).ravel()


class AbcLikelihood(Likelihood):
    """ln L = −J / 2ε², with J = Σ (μ − u)² + (σ − γ|μ − u|)², over a fixed ensemble of ξ."""

    def __init__(self, settings: Settings, method: Method, data: LoadWindow | None = None) -> None:
        super().__init__(settings)
        self.epsilon, self.gamma = settings["model.epsilon"], settings["model.gamma"]
        size, members = noise_size(settings, self.family.grid), settings["model.ensemble"]
        self._xi = balanced_ensemble(members, size, settings["model.seed"])
        self._solver = method.solver(data or training_data(self.training), members)
        self._l_gp = math.nan

    def fields(self, l_gp: float) -> Array:
        return unit_fields(self.settings, self.family.grid, l_gp, self._xi)

    def misfit(self, theta: Array, keep: Array = NO_STEPS) -> Misfit:
        free, sigma_gp, l_gp, _ = unpack(self.settings, theta)
        if l_gp != self._l_gp:
            self._solver.set_fields(self.fields(l_gp))
            self._l_gp = l_gp
        return self._solver.misfit(self.family.weights(free), sigma_gp, self.gamma, keep)

    def best_scalars(self, free: Array) -> Array:
        if not infers_l_gp(self.settings):
            return self._best_sigma(free, [], _SEARCH_RANGE)[1]
        # The likelihood may have several peaks in l_gp, so the whole prior range is tried.
        low, high = np.log(self.settings.number("model.l_gp_bounds"))
        first, *others = np.linspace(low, high, _L_GP_TRIALS)
        trials = [self._best_sigma(free, [first], _SEARCH_RANGE)]
        for ln_l_gp in others:
            last = trials[-1][1][0]
            trials.append(self._best_sigma(free, [ln_l_gp], (last - 1, last + 1)))
        return min(trials, key=lambda trial: trial[0])[1]

    def _best_sigma(self, free: Array, rest: list[float], bounds: tuple[float, float]) -> tuple[float, Array]:
        def loss(ln_sigma: float) -> float:
            value = self(np.append(free, [ln_sigma, *rest]))
            return math.log(min(-value, 1e200) * self.epsilon**2 + 1e-30)

        best = minimize_scalar(loss, bounds=bounds, options={"xatol": 2e-3})
        return float(best.fun), np.array([best.x, *rest])

    def _evaluate(self, theta: Array, keep: Array) -> tuple[float, Array]:
        loss, error, deviation = self.misfit(theta, keep)
        both = np.stack([error, deviation - self.gamma * np.abs(error)])
        value = -float(loss @ self.load_weights) / (2 * self.epsilon**2)
        return value, self.sampled(both, self.epsilon)


class NoiseLikelihood(Likelihood):
    """BNOR: the homogeneous kernel's solution, plus independent Gaussian noise at every point."""

    @property
    def _points(self) -> int:
        grid = self.family.grid
        return self.load_weights.size * (self.training.steps - 1) * (grid.nodes - 2 * grid.bonds)

    def best_scalars(self, free: Array) -> Array:
        squares = exact_solver(self.training).misfit(self.family.weights(free)).loss
        return np.log([squares @ self.load_weights / self._points + 1e-30]) / 2

    def _evaluate(self, theta: Array, keep: Array) -> tuple[float, Array]:
        free, *_, sigma = unpack(self.settings, theta)
        loss, error, _ = exact_solver(self.training).misfit(self.family.weights(free), keep=keep)
        value = -self._points * theta[-1] - float(loss @ self.load_weights) / (2 * sigma**2)
        # The errors alone hold half of the curvature in ln σ; the last residual adds the rest.
        return value, np.append(self.sampled(error, sigma), theta[-1] * math.sqrt(self._points / 2))


@cached_per_thread
def likelihood_of(settings: Settings, method: Method) -> Likelihood:
    return NoiseLikelihood(settings) if is_additive(settings) else AbcLikelihood(settings, method)
