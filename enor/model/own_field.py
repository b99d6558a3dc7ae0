"""`ErrorField`, by which a user gives their own model error, and the error model that is made of one."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from enor.errors import SettingsError
from enor.model.error_models import ErrorModel, Values
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.series import SeriesOperator
from enor.support.arrays import Array


class ErrorField(ABC):
    """Your own model error: a random field g(x), made from standard normal numbers. It need not be Gaussian.

    Subclass it as a frozen dataclass, and give an instance to `calibrate` as `error=`. By `model.embedding`,
    1 + g multiplies the stiffness at each bond's midpoint, or the compliance in series along it.

    Attributes
    ----------
    parameters : tuple of str
        Names of positive numbers, which are sampled as logarithms. The first is the size of the
        error, which vanishes with it. It is sought between 0.0001 and 1.6.
    bounds : mapping
        The range of the log-uniform prior of each further parameter, as in `{"width": (0.1, 10)}`.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class WrongStiffness(enor.ErrorField):
    ...     def noise_size(self, x):
    ...         return 1
    ...
    ...     def realise(self, x, values, xi):
    ...         return values["sigma"] * xi[0] + 0 * x
    >>> "ln_sigma" in enor.preview(settings, error=WrongStiffness()).summary
    True
    """

    parameters: ClassVar[tuple[str, ...]] = ("sigma",)
    bounds: ClassVar[Mapping[str, tuple[float, float]]] = {}

    @abstractmethod
    def noise_size(self, x: Array) -> int:
        """Return how many standard normal numbers make one field.

        Parameters
        ----------
        x : array of shape (points,)
            Evenly spaced positions, from 0 to the bar's length. The packets' bar is longer than the training bar.

        Examples
        --------
        >>> def noise_size(self, x):
        ...     return int(x[-1]) + 1  # one for each unit of length
        """

    @abstractmethod
    def realise(self, x: Array, values: Mapping[str, float], xi: Array) -> Array:
        """Return g at each position. The same arguments must give the same field.

        Parameters
        ----------
        x : array of shape (points,)
            As in `noise_size`.
        values : mapping
            The value of each of the `parameters`.
        xi : array of shape (noise size,)
            Standard normal numbers.

        Examples
        --------
        >>> def realise(self, x, values, xi):
        ...     return values["sigma"] * xi[x.astype(int)]
        """


@dataclass(frozen=True)
class OwnField(ErrorModel):
    """Embeds a user's field in the kernel."""

    field: ErrorField
    in_series: bool = False

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.field.parameters

    def noise_size(self, grid: Grid) -> int:
        size = self.field.noise_size(_positions(grid))
        if not isinstance(size, int | np.integer) or size < 1:
            raise SettingsError(f"{self._name}.noise_size must return a positive whole number, not {size!r}.")
        return int(size)

    def realise(self, grid: Grid, weights: Array, values: Values, xi: Array) -> Operator:
        x = _positions(grid)
        field = np.array(self.field.realise(x, values, xi.copy()), dtype=np.float64)
        if field.shape != x.shape:
            raise SettingsError(
                f"{self._name}.realise must return one number for each of the {x.size} positions, "
                f"not an array of shape {field.shape}."
            )
        return (SeriesOperator if self.in_series else Operator)(grid, weights, field)

    @property
    def _name(self) -> str:
        return type(self.field).__name__


def _positions(grid: Grid) -> Array:
    return np.linspace(0, grid.length, 2 * grid.nodes - 1)
