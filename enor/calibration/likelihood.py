"""The ABC likelihood of the accumulated model.

A parameter vector θ holds the free Bernstein coefficients and then ln σ_gp.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize_scalar

from enor.arrays import Array
from enor.calibration.nor import kernel_family
from enor.calibration.training import training_data, training_set
from enor.settings import Settings
from enor.surrogate.ensemble_solver import EnsembleSolver, Misfit
from enor.surrogate.field import balanced_ensemble, karhunen_loeve

# Float32 errs by about 1e-5 / ε² in the log-likelihood.
_SMALLEST_EPSILON_FOR_FLOAT32 = 0.03
_SEARCH_RANGE = (-9.0, 0.5)  # of ln σ_gp
_NO_STEPS = np.empty(0, dtype=np.int64)


class AbcLikelihood:
    """ln L = −J / 2ε², with J = Σ (μ − u)² + (σ − γ|μ − u|)².

    The ensemble of fields is fixed, which makes it a deterministic function of θ.
    """

    def __init__(self, settings: Settings) -> None:
        self.training = training_set(settings)
        self.family = kernel_family(self.training.specimen, settings["model.degree"])
        self.epsilon, self.gamma = settings["model.epsilon"], settings["model.gamma"]
        self.evaluations = 0
        modes = karhunen_loeve(
            self.family.grid, settings["model.l_gp"], settings["model.kl_energy"]
        )
        xi = balanced_ensemble(settings["model.ensemble"], modes.mode_count, settings["model.seed"])
        self.fields = np.array([modes.realise(member) for member in xi])
        dtype = np.float32 if self.epsilon >= _SMALLEST_EPSILON_FOR_FLOAT32 else np.float64
        self._solver = EnsembleSolver(training_data(self.training), len(xi), dtype)
        self._solver.set_fields(self.fields)

    def __call__(self, theta: Array) -> float:
        """Minus infinity for an unstable kernel or a solution that overflows."""
        if not self.is_stable(theta):
            return -math.inf
        value = self.unchecked(theta)
        return value if math.isfinite(value) else -math.inf

    def is_stable(self, theta: Array) -> bool:
        return bool(np.isfinite(theta).all()) and self.family.is_stable(
            self.family.weights(theta[:-1])
        )

    def unchecked(self, theta: Array) -> float:
        return self._from_misfit(self.misfit(theta))

    def residuals(self, theta: Array) -> tuple[float, Array]:
        """ln L, and residuals at a sample of steps whose squares sum to about −ln L."""
        kept = self.training.sample_of_steps
        misfit = self.misfit(theta, kept)
        both = np.stack([misfit.error, misfit.deviation - self.gamma * np.abs(misfit.error)])
        scale = math.sqrt((self.training.steps - 1) / kept.size / 2) / self.epsilon
        return self._from_misfit(misfit), both.ravel() * scale

    def misfit(self, theta: Array, keep: Array = _NO_STEPS) -> Misfit:
        self.evaluations += 1
        sigma_gp = math.exp(min(theta[-1], 50))
        return self._solver.misfit(self.family.weights(theta[:-1]), sigma_gp, self.gamma, keep)

    def best_ln_sigma(self, free: Array) -> float:
        """Step 1b: the ln σ_gp that suits the given kernel best."""

        def loss(ln_sigma: float) -> float:
            return math.log1p(min(-self(np.append(free, ln_sigma)), 1e300) * self.epsilon**2)

        return float(minimize_scalar(loss, bounds=_SEARCH_RANGE, options={"xatol": 2e-3}).x)

    def _from_misfit(self, misfit: Misfit) -> float:
        return -float(misfit.loss.sum()) / (2 * self.epsilon**2)


@lru_cache(maxsize=2)
def abc_likelihood(settings: Settings) -> AbcLikelihood:
    """This process's own instance, which owns scratch memory."""
    return AbcLikelihood(settings)
