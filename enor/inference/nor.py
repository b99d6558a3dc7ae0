"""Step 1a, nonlocal operator regression (NOR): the one kernel C₀ that fits the observations best."""

from dataclasses import dataclass

import numpy as np

from enor.data.observations import Observations
from enor.errors import CalibrationError
from enor.execution import Mapper, map_here
from enor.inference.minimise import Minimiser
from enor.model.kernel import NonlocalModel
from enor.model.short_waves import Passage
from enor.model.solvers.ensemble import FLOAT64
from enor.problem import Problem
from enor.support.arrays import Array
from enor.support.caching import Recent

_RELATIVE_TOLERANCE = 1e-5
_BEYOND_THE_BAND = (0.3, 25.0)  # of ω², over that at the band's end
_BELOW_THE_BAND = (0.5, 2.0)  # of the slope of ω², over that of waves that do not disperse
_HOLD_ON_DAMPING = 0.1
_fits: Recent["NorLoss", Array] = Recent(256)  # so that a new l_gp does not repeat the fit


@dataclass(frozen=True)
class NorLoss:
    """Σ over loads of ‖u − data‖² / ‖data‖², plus λ‖C‖², as a function of the free coefficients.

    Beyond a record's band nothing holds ω(k), and it would sink to the edge of stability. So a model with
    no constraints also pays if ω(k) leaves a wide range there, or stops rising below the band.
    """

    observations: Observations
    model: NonlocalModel
    regularisation: float
    passage: Passage | None = None

    def allows(self, x: Array) -> bool:
        return self.model.is_stable(x)

    def value(self, x: Array) -> float:
        return self._solve(x, sample=False)[0]

    def residuals(self, x: Array) -> tuple[float, Array]:
        observations = self.observations
        value, error = self._solve(x, sample=True)
        scaled = error * np.sqrt(observations.rows / observations.sampled_rows / observations.norms())
        return value, np.concatenate([scaled.ravel(), self._penalty(x)])

    def _solve(self, x: Array, sample: bool) -> tuple[float, Array]:
        loss, error, _ = self.observations.misfit([self.model.uniform(x)], FLOAT64, sample=sample)
        return float((loss / self.observations.norms()).sum() + np.square(self._penalty(x)).sum()), error

    def _penalty(self, x: Array) -> Array:
        # A faint loss hardly shows in a window, so the damping would otherwise fit the model's other errors.
        changes = x[self.model.kernel_count :] / self.model.unit
        return np.append(self._kernel_penalty(x), _HOLD_ON_DAMPING * changes)

    def _kernel_penalty(self, x: Array) -> Array:
        model, rough = (
            self.model,
            self.observations.rough_dispersion() if self.model.long_wave is None else None,
        )
        size = np.sqrt(self.regularisation) * model.coefficients(x) / model.unit
        if self.passage:
            squares = model.omega_squared(model.weights(x))
            return np.append(
                np.sqrt(self.passage.ease) * size, self.passage.misfit(model.wavenumbers, squares)
            )
        if rough is None:
            return size
        (k, omega), squares = rough, model.omega_squared(model.weights(x))
        beyond = squares[model.wavenumbers >= k[-1]] / omega[-1] ** 2
        below = model.wavenumbers <= k[1]
        slope = np.diff(squares[below]) / np.diff((model.wavenumbers[below] * omega[1] / k[1]) ** 2)
        excesses = beyond - beyond.clip(*_BEYOND_THE_BAND), slope - slope.clip(*_BELOW_THE_BAND)
        return np.concatenate([size, *(0.1 * each / np.sqrt(max(each.size, 1)) for each in excesses)])


def fit_nor(problem: Problem, map_: Mapper = map_here) -> Array:
    """Return the free coefficients of the stable kernel that fits the observations best."""
    if problem.prior.centre:
        return np.array(problem.prior.centre)
    loss = _loss(problem)
    if (free := _fits.get(loss)) is None:
        start = first_guess(problem)
        (start_value,) = map_(loss.value, [start])
        axes, tolerance = problem.model.unit * np.eye(start.size), _RELATIVE_TOLERANCE * start_value
        free = Minimiser(loss, nudge=1e-4, map=map_).descend(start, axes, tolerance)[0]
        _fits[loss] = free
    return lift.applied(problem.model, free) if (lift := problem.prior.lift) else free


def is_fitted(problem: Problem) -> bool:
    """Tell whether `fit_nor` would return at once."""
    return bool(problem.prior.centre) or _fits.get(_loss(problem)) is not None


def _loss(problem: Problem) -> NorLoss:
    prior = problem.prior
    return NorLoss(
        prior.kernel_data or problem.observations, problem.model, prior.regularisation, prior.passage
    )


def first_guess(problem: Problem) -> Array:
    """Return a stable kernel whose ω(k) roughly follows the first pass band, and then stays level."""
    model = problem.model
    wavenumber, omega = problem.observations.rough_dispersion() or _chain_dispersion(model)
    target = np.interp(model.wavenumbers, wavenumber, omega) ** 2
    if passage := problem.prior.passage:
        beyond = model.wavenumbers > passage.band_edge
        target[beyond] = passage.omega(model.wavenumbers[beyond]) ** 2
    matrix, offset = model.elimination
    response = model.omega_squared(matrix @ model.basis)
    remainder = target - model.omega_squared(offset @ model.basis)
    free = np.linalg.lstsq(response.T, remainder, rcond=1e-4)[0]
    if not model.is_stable(free):
        raise CalibrationError(
            "No stable kernel was found that matches this bar's long waves. Set grid.horizon, grid.dx "
            "and grid.dt to auto, or raise model.degree."
        )
    return free


def _chain_dispersion(model: NonlocalModel) -> tuple[Array, Array]:
    """Return k and ω(k) of masses and springs with the model's c₀, and three masses to a horizon."""
    assert model.long_wave is not None
    spacing, phase = model.grid.horizon / 3, np.linspace(0, np.pi / 2, 200)
    return 2 * phase / spacing, 2 * model.long_wave.speed / spacing * np.sin(phase)
