"""Nonlocal operator regression (NOR): the deterministic kernel C₀ of step 1a."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from enor.arrays import Array
from enor.caching import cached_per_thread
from enor.calibration.minimise import Mapper, Minimiser, map_here
from enor.calibration.specimen import Specimen
from enor.calibration.training import TrainingSet, load_norms, training_data, training_set
from enor.errors import CalibrationError
from enor.microscale.dispersion import band_stop, bloch_dispersion, long_wave
from enor.settings import Settings
from enor.settings.values import scaling
from enor.surrogate.ensemble_solver import StepSolver
from enor.surrogate.kernel import KernelFamily

_RELATIVE_TOLERANCE = 1e-5


@lru_cache(maxsize=64)
def kernel_family(specimen: Specimen, degree: int) -> KernelFamily:
    return KernelFamily(specimen.grid, degree, long_wave(specimen.material))


@dataclass(frozen=True)
class NorProblem:
    """Σ over loads of ‖u − u_DNS‖² / ‖u_DNS‖², plus λ‖C‖², over the free coefficients."""

    training: TrainingSet
    degree: int
    regularisation: float
    unit: float = 1.0  # of the coefficients

    @classmethod
    def of(cls, settings: Settings) -> "NorProblem":
        return cls(
            training_set(settings),
            settings["model.degree"],
            settings["model.regularisation"],
            scaling(settings).coefficient,
        )

    @property
    def family(self) -> KernelFamily:
        return kernel_family(self.training.specimen, self.degree)

    def allows(self, x: Array) -> bool:
        return self.family.is_stable(self.family.weights(x))

    def value(self, x: Array) -> float:
        solver, norms = exact_solver(self.training), load_norms(self.training)
        return self._total(x, solver.misfit(self.family.weights(x)).loss / norms)

    def residuals(self, x: Array) -> tuple[float, Array]:
        solver, norms = exact_solver(self.training), load_norms(self.training)
        kept = self.training.sample_of_steps
        misfit = solver.misfit(self.family.weights(x), keep=kept)
        scaled = misfit.error * np.sqrt((self.training.steps - 1) / kept.size / norms)
        return self._total(x, misfit.loss / norms), np.concatenate([scaled.ravel(), self._penalty(x)])

    def _penalty(self, x: Array) -> Array:
        return np.sqrt(self.regularisation) * self.family.coefficients(x) / self.unit

    def _total(self, x: Array, relative_losses: Array) -> float:
        return float(relative_losses.sum() + np.square(self._penalty(x)).sum())


def fit_nor(problem: NorProblem, map_: Mapper = map_here) -> Array:
    """The free coefficients of the stable kernel that fits the training loads best."""
    start = first_guess(problem)
    (start_value,) = map_(problem.value, [start])
    minimiser = Minimiser(problem, nudge=1e-4, map=map_)
    return minimiser.descend(start, problem.unit * np.eye(start.size), _RELATIVE_TOLERANCE * start_value)[0]


def first_guess(problem: NorProblem) -> Array:
    """A stable kernel whose ω²(k) follows the mean cell's first pass band and then stays level."""
    material, family = problem.training.specimen.material, problem.family
    top_frequency = band_stop(material)
    exact = bloch_dispersion(material.mean_cell, np.linspace(0, top_frequency, 200))
    target = np.interp(family.wavenumbers, exact.wavenumber, exact.omega) ** 2
    matrix, offset = family.elimination
    response = family.omega_squared(matrix @ family.basis)
    remainder = target - family.omega_squared(offset @ family.basis)
    free = np.linalg.lstsq(response.T, remainder, rcond=1e-4)[0]
    if not problem.allows(free):
        raise CalibrationError(
            "No stable kernel was found that matches this bar's long waves. Set grid.horizon, grid.dx "
            "and grid.dt to auto, or raise model.degree."
        )
    return free


@cached_per_thread
def exact_solver(training: TrainingSet) -> StepSolver:
    """For one homogeneous kernel, in float64."""
    return StepSolver(training_data(training), 1, np.float64)
