"""Error models: the ways in which the nonlocal model is allowed to be wrong. A new one is one class."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from enor.model.bragg_peak import BraggPeak
from enor.model.covariances import Correlation, correlated_fields, exponential, noise_size
from enor.model.field import karhunen_loeve
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.series import SeriesOperator
from enor.support.arrays import Array

Values = Mapping[str, float]  # of an error model's parameters, by name
Ensemble = Callable[[Array, Values], list[Operator]]


class ErrorModel(ABC):
    """Turns a kernel and standard normal numbers ξ into one realisation of the operator.

    A subclass is a frozen dataclass, since it is a key of the workers' caches. Its `parameters` are
    positive, and are sampled as logarithms. The first one is the size of the error.
    """

    @property
    @abstractmethod
    def parameters(self) -> tuple[str, ...]: ...

    @abstractmethod
    def noise_size(self, grid: Grid) -> int:
        """Return how many numbers ξ make one realisation on this grid."""

    @abstractmethod
    def realise(self, grid: Grid, weights: Array, values: Values, xi: Array) -> Operator:
        """Return one realisation, for bond `weights` of shape (bonds,) and `xi` of shape (noise size,)."""

    def ensemble(self, grid: Grid, xi: Array) -> Ensemble:
        """Return a function of weights and values that makes one realisation for each row of `xi`."""
        return lambda weights, values: [self.realise(grid, weights, values, row) for row in xi]

    def with_l_gp(self, l_gp: float) -> Self:
        """Return this model with its field's l_gp held at a value. One without a field stays as it is."""
        return self

    def output_noise(self, values: Values) -> float:
        """Return the standard deviation of independent noise that is added to every prediction."""
        return 0.0


class _FieldError(ErrorModel):
    """A Gaussian-process field of standard deviation σ_gp, embedded in the kernel."""

    @abstractmethod
    def unit_fields(self, grid: Grid, l_gp: float | None, xi: Array) -> Array:
        """Return the field with σ_gp = 1 for each row of `xi`. `l_gp` is given if it is sampled."""

    def embed(self, grid: Grid, weights: Array, unit_field: Array, sigma: float) -> Operator:
        return Operator(grid, weights, unit_field, sigma)

    def realise(self, grid: Grid, weights: Array, values: Values, xi: Array) -> Operator:
        (field,) = self.unit_fields(grid, values.get("l_gp"), xi[None])
        operator = self.embed(grid, weights, field, values["sigma_gp"])
        return replace(operator, field=operator.field_scale * operator.field, field_scale=1.0)

    def ensemble(self, grid: Grid, xi: Array) -> Ensemble:
        fields = lru_cache(maxsize=1)(lambda l_gp: self.unit_fields(grid, l_gp, xi))
        return lambda weights, values: [
            self.embed(grid, weights, field, values["sigma_gp"]) for field in fields(values.get("l_gp"))
        ]


@dataclass(frozen=True)
class EmbeddedField(_FieldError):
    """The paper's error model (ENOR): a field of a given correlation length, in Karhunen–Loève modes."""

    l_gp: float
    kl_energy: float = 0.9  # the share of the variance that the modes hold
    parameters = ("sigma_gp",)

    def with_l_gp(self, l_gp: float) -> Self:
        return replace(self, l_gp=l_gp)

    def noise_size(self, grid: Grid) -> int:
        return karhunen_loeve(grid, self.l_gp, self.kl_energy).mode_count

    def unit_fields(self, grid: Grid, l_gp: float | None, xi: Array) -> Array:
        modes = karhunen_loeve(grid, self.l_gp, self.kl_energy)
        return np.array([modes.realise(row) for row in xi])


@dataclass(frozen=True)
class WholeField(_FieldError):
    """The same field with no modes cut, and so smooth in l_gp. With no `l_gp`, that is sampled too."""

    l_gp: float | None = None
    _: KW_ONLY
    correlation: Correlation = exponential
    peak: BraggPeak | None = None

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("sigma_gp", "l_gp") if self.l_gp is None else ("sigma_gp",)

    def with_l_gp(self, l_gp: float) -> Self:
        return replace(self, l_gp=l_gp)

    def noise_size(self, grid: Grid) -> int:
        return noise_size(grid, self.correlation)

    def unit_fields(self, grid: Grid, l_gp: float | None, xi: Array) -> Array:
        length = self.l_gp or l_gp
        assert length is not None
        fields = correlated_fields(grid, self.correlation, length, xi)
        return self.peak.reshaped(grid, self.correlation, length, fields) if self.peak else fields


@dataclass(frozen=True)
class SeriesField(WholeField):
    """The field as a relative error of compliance, in series along each bond. It models scattering."""

    period: float = math.inf  # of a table that repeats; its mean compliance is known, so the field's is exact

    def embed(self, grid: Grid, weights: Array, unit_field: Array, sigma: float) -> Operator:
        # A log-normal compliance is positive, and has mean 1.
        field = np.expm1(sigma * unit_field - sigma**2 / 2)
        if self.period <= grid.length:
            once = 1 + field[: max(1, round(2 * self.period / grid.dx))]
            field = np.resize(once / once.mean() - 1, field.size)
        return SeriesOperator(grid, weights, field)


@dataclass(frozen=True)
class AdditiveNoise(ErrorModel):
    """The paper's baseline (BNOR): an exact kernel, and independent noise on its output."""

    parameters = ("sigma_noise",)

    def noise_size(self, grid: Grid) -> int:
        return 0

    def realise(self, grid: Grid, weights: Array, values: Values, xi: Array) -> Operator:
        return Operator.uniform(grid, weights)

    def output_noise(self, values: Values) -> float:
        return values["sigma_noise"]
