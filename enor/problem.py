"""`Problem`: observations, a forward model, an error model, a likelihood and a prior."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from enor.data.observations import Observations
from enor.data.windows import Windows
from enor.model.covariances import Correlation, exponential
from enor.model.drift import Drift
from enor.model.error_models import ErrorModel, Values
from enor.model.kernel import NonlocalModel
from enor.model.operator import Operator
from enor.model.short_waves import Lift, Passage
from enor.model.solvers.ensemble import FLOAT64, SolverChoice
from enor.support.arrays import Array


class Parameters(NamedTuple):
    """One point θ, by name. With no values for the error model, it stands for the kernel alone."""

    free: Array  # the kernel's free coefficients
    values: Values = {}  # noqa: RUF012  (of the error model's parameters)


class FieldData(NamedTuple):
    """Waves from which the bar's own field is inferred, and the finest detail that is sought in it."""

    observations: Windows
    highest_wavenumber: float
    correlation: Correlation = exponential


@dataclass(frozen=True)
class Prior:
    """Normals about the NOR kernel, and uniforms on the logarithms of the error model's parameters."""

    sd: float = 0.1  # of each free coefficient, in the model's unit
    regularisation: float = 1e-7  # λ of the NOR fit
    # A name, and bounds on its logarithm. The error's size may be left out: step 1b then bounds it.
    bounds: tuple[tuple[str, float, float], ...] = ()
    matched: bool = False  # whether step 2a narrows the bounds on the error's size
    # Waves without scattering. If given, NOR and any error of the kernel itself are fitted to them.
    kernel_data: Observations | None = None
    # If given, a sampled l_gp follows the field that these show, and not the likelihood.
    field_data: FieldData | None = None
    # Two ways to keep the NOR kernel's short waves out of the pass band: after the fit, or within it.
    lift: Lift | None = None
    passage: Passage | None = None
    centre: tuple[float, ...] = ()  # the free coefficients of the NOR kernel, if the data bring their own fit

    def bounds_of(self, name: str) -> tuple[float, float] | None:
        return next(((low, high) for own, low, high in self.bounds if own == name), None)


@dataclass(frozen=True, kw_only=True)
class Likelihood(ABC):
    """How well θ explains the observations: a deterministic ln L, up to a constant."""

    relative_weights: bool = False  # whether each load's misfit counts relative to the load's size
    automatic: bool = False  # whether step 1b sets its tolerance, by `adjusted`

    @abstractmethod
    def evaluate(
        self, problem: "Problem", theta: Array, solver: SolverChoice, sample: bool = False
    ) -> tuple[float, Array]:
        """Return ln L, and with `sample` residuals whose squares have about the curvature of −ln L."""

    @abstractmethod
    def best_error_parameters(self, problem: "Problem", free: Array, solver: SolverChoice) -> Array:
        """Return the logarithms of the error model's parameters that suit this kernel best."""

    @abstractmethod
    def require_usable(self, error: ErrorModel) -> None:
        """Raise `CalibrationError` if this likelihood cannot learn the error model's parameters."""

    def adjusted(self, problem: "Problem", theta: Array, solver: SolverChoice) -> "Likelihood":
        """Return this likelihood with whatever it left open settled at θ, the outcome of step 1b."""
        return self

    @property
    def needs_float64(self) -> bool:
        return True


@dataclass(frozen=True)
class Problem:
    """All that defines a posterior. It is light to send to a worker, and a key of its caches.

    A parameter vector θ holds the model's free coefficients, and then the logarithms of the error
    model's parameters.
    """

    observations: Observations
    model: NonlocalModel
    error: ErrorModel
    likelihood: Likelihood
    prior: Prior = Prior()
    drift: Drift | None = None  # of the bar's own layers; the error model then stands for the rest

    def __post_init__(self) -> None:
        self.likelihood.require_usable(self.error)

    @property
    def error_names(self) -> list[str]:
        """The names under which the last entries of θ are stored."""
        return [f"ln_{name}" for name in self.error.parameters]

    def unpack(self, theta: Array) -> Parameters:
        count = self.model.free_count
        values = (math.exp(min(max(value, -50), 50)) for value in theta[count:])
        return Parameters(theta[:count], dict(zip(self.error.parameters, values, strict=True)))

    def completed(self, operator: Operator, free: Array) -> Operator:
        """Return a realisation of the error model with the bar's drift and the model's damping."""
        return self.with_drift(self.model.damped(operator, free))

    def with_drift(self, operator: Operator) -> Operator:
        return self.drift.applied(operator) if self.drift else operator

    def is_stable(self, theta: Array) -> bool:
        return self.model.is_stable(theta[: self.model.free_count])

    def log_likelihood(self, theta: Array, solver: SolverChoice = FLOAT64) -> float:
        """Return ln L, which is minus infinity for an unstable kernel or a solution that overflows."""
        if not (np.isfinite(theta).all() and self.is_stable(theta)):
            return -math.inf
        value = self.likelihood.evaluate(self, theta, solver)[0]
        return value if math.isfinite(value) else -math.inf

    @cached_property
    def load_weights(self) -> Array:
        """The weight of each load. Relative ones leave a load of typical size 1, and so ε its meaning."""
        norms = self.observations.norms()
        return (
            np.exp(np.log(norms).mean()) / norms if self.likelihood.relative_weights else np.ones(norms.size)
        )
