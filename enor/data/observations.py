"""`Observations`: what a model is fitted to, wherever it came from, and how the model is compared with it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.ensemble import FLOAT64, Misfit, SolverChoice
from enor.support.arrays import Array


class Observations(ABC):
    """Some loads, each with rows of values: the time steps of a window, say, with a value at each node.

    A subclass is hashable by value, since it is a key of the workers' caches.
    """

    @property
    @abstractmethod
    def grid(self) -> Grid:
        """The grid of the model that is compared with them."""

    @property
    @abstractmethod
    def labels(self) -> list[str]:
        """A name for each load."""

    @property
    @abstractmethod
    def rows(self) -> int:
        """How many rows of each load are compared."""

    @property
    def sampled_rows(self) -> int:
        """How many of them stand for all in estimates of curvature."""
        return self.rows

    @property
    @abstractmethod
    def positions(self) -> Array:
        """Where the values of a row lie."""

    @abstractmethod
    def misfit(
        self, members: Sequence[Operator], solver: SolverChoice, gamma: float = 0.0, sample: bool = False
    ) -> Misfit:
        """Compare an ensemble with the data. With `sample`, keep its moments at the sampled rows."""

    @abstractmethod
    def norms(self) -> Array:
        """Return the sum of the squared values, for each load."""

    @abstractmethod
    def final_values(self) -> Array:
        """Return the row of each load that is drawn and scored, shape (loads, positions)."""

    @abstractmethod
    def forecast(self, operator: Operator) -> Array:
        """Return what one stable realisation predicts for that row."""

    def solvers(self, top_frequency: float, with_short_strides: bool) -> list[SolverChoice]:
        """Return the solvers that may serve a kernel with no higher frequency, fastest first."""
        return [FLOAT64]

    def rough_dispersion(self) -> tuple[Array, Array] | None:
        """Return ascending k and ω(k) over the first pass band, if known. The NOR fit starts from them."""
        return None
