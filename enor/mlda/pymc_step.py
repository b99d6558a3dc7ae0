"""`MLDA`: the multilevel kernel as a step method for `pymc.sample`."""

import numbers
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from pymc import Model, modelcontext
from pymc.step_methods.compound import BlockedStep, Competence, StepMethodState
from pymc.step_methods.state import dataclass_state
from pymc.util import get_random_generator, get_value_vars_from_user_vars
from pymc.vartypes import continuous_types

from enor.arrays import Array
from enor.mlda.base_steps import DEMetropolisZ, RandomWalk
from enor.mlda.chain import Tuning, checked_position, tuning_step
from enor.mlda.pymc_levels import Layout, ModelDensity, Point, coarse_log_density
from enor.mlda.transition import Hierarchy, Position, step

_BASE_STEPS = ("demetropolisz", "random_walk")
_FIRST_SCALE = 0.1


@dataclass_state
class MLDAState(StepMethodState):
    """The state that PyMC resets between chains that share one step object."""

    tune: bool
    tuning: Tuning | None


class MLDA(BlockedStep):
    """Multilevel delayed acceptance for the continuous variables of the model in context.

    Parameters
    ----------
    vars : list of variables, optional
        The variables to sample; by default all continuous ones.
    coarse_models : list of pymc.Model
        Cheaper models with the same free variables, coarsest first. They may be biased, but each
        must have a positive density wherever the fine model has.
    subchain : int or list of int, default 10
        Steps on a level behind each proposal to the next: one number, or one per coarse model.
    base : {"demetropolisz", "random_walk"}
        The step on the coarsest level. "demetropolisz" learns scales and correlations while
        tuning; "random_walk" learns one scale only.
    covariance : array of shape (n, n) or (n,), optional
        The first guess at the posterior's covariance in the unconstrained space, as a matrix or
        its diagonal. A random walk keeps this shape.
    model, rng, blocked : optional
        As for any of PyMC's step methods.

    Examples
    --------
    >>> import pymc as pm
    >>> with pm.Model() as coarse:
    ...     x = pm.Normal("x", 0.1, 1.2)
    >>> with pm.Model():
    ...     x = pm.Normal("x", 0, 1)
    ...     result = pm.sample(step=enor.MLDA(coarse_models=[coarse]), cores=1, progressbar=False)
    """

    name = "mlda"
    stats_dtypes_shapes: ClassVar[dict[str, Any]] = {  # type: ignore[misc]
        "accepted": (bool, []),
        "coarse_acceptance": (np.float64, []),
        "lp": (np.float64, []),
    }
    _state_class = MLDAState

    def __init__(
        self,
        vars: Any = None,
        *,
        coarse_models: Sequence[Model],
        subchain: int | Sequence[int] = 10,
        base: str = "demetropolisz",
        covariance: Array | None = None,
        model: Model | None = None,
        rng: Any = None,
        blocked: bool = True,
    ) -> None:
        fine = modelcontext(model)
        if isinstance(coarse_models, Model) or len(coarse_models) == 0:
            raise ValueError("coarse_models must be a list of at least one pymc.Model, coarsest first.")
        if base not in _BASE_STEPS:
            raise ValueError(f"base must be one of {_BASE_STEPS}, not {base!r}.")
        self.vars = fine.continuous_value_vars if vars is None else get_value_vars_from_user_vars(vars, fine)
        if not self.vars or any(var.dtype not in continuous_types for var in self.vars):
            raise ValueError("MLDA samples continuous variables only.")

        self._layout = Layout([var.name for var in self.vars], fine.initial_point())
        self._base, self._axes = base, _axes_of(covariance, self._layout.size)
        subchains = _subchains(subchain, len(coarse_models))
        graphs = [coarse_log_density(m, fine, f"coarse_models[{i}]") for i, m in enumerate(coarse_models)]
        levels = tuple(ModelDensity(graph, fine, self._layout) for graph in [*graphs, fine.logp()])
        self._hierarchy = Hierarchy(levels, subchains)
        self._position: Position | None = None
        self.rng = get_random_generator(rng)
        self.tune = True
        self.tuning: Tuning | None = None

    def step(self, point: Point) -> tuple[Point, list[dict[str, Any]]]:
        position = self._locate(point)
        if self.tuning is None:
            self.tuning = self._first_tuning(position.x)
        if self.tune:
            position, self.tuning, info = tuning_step(self.rng, self._hierarchy, self.tuning, position)
        else:
            position, info = step(self.rng, self._hierarchy, self.tuning.base, position)
        self._position = position
        self._layout.surroundings = self._layout.point(position.x)
        statistics = {
            "accepted": bool(info.accepted[-1]),
            "coarse_acceptance": info.accepted[0] / info.proposed[0],
            "lp": position.log_densities[-1],
        }
        return _copied(self._layout.surroundings), [statistics]

    def set_rng(self, rng: Any) -> None:
        """Start afresh. PyMC 5 calls this as each chain starts."""
        self.rng, self.tune = get_random_generator(rng, copy=False), True
        self.reset_tuning()

    def setup_chain(self, rng: Any, *lengths: int, **named_lengths: int) -> None:
        """Start afresh. PyMC 6 calls this as each chain starts."""
        self.set_rng(rng)

    def reset_tuning(self) -> None:
        self.tuning = self._position = None

    @staticmethod
    def competence(var: Any, has_grad: bool) -> Competence:
        return Competence.COMPATIBLE if var.dtype in continuous_types else Competence.INCOMPATIBLE

    def _locate(self, point: Point) -> Position:
        """Reuse the cached densities unless another step method has moved the point."""
        known = self._layout.surroundings
        if self._position is not None and all(np.array_equal(point[name], known[name]) for name in known):
            return self._position
        # In a worker `point` is shared memory, which will be overwritten.
        self._layout.surroundings = _copied(point)
        return checked_position(self._hierarchy, self._layout.flatten(point))

    def _first_tuning(self, x: Array) -> Tuning:
        if self._base == "random_walk":
            return Tuning(RandomWalk(self._axes))
        return Tuning(DEMetropolisZ.around(x, self._axes, self.rng))


def _copied(point: Point) -> Point:
    return {name: np.array(value) for name, value in point.items()}


def _subchains(subchain: int | Sequence[int], levels: int) -> tuple[int, ...]:
    lengths: list[Any] = [subchain] * levels if np.ndim(subchain) == 0 else list(np.ravel(subchain))
    if len(lengths) != levels or not all(isinstance(n, numbers.Integral) and int(n) >= 1 for n in lengths):
        raise ValueError(
            f"subchain must be a positive whole number, or one per coarse model, not {subchain!r}."
        )
    return tuple(map(int, lengths))


def _axes_of(covariance: Array | None, size: int) -> Array:
    if covariance is None:
        return _FIRST_SCALE * np.eye(size)
    matrix = np.diag(covariance) if np.ndim(covariance) == 1 else np.asarray(covariance)
    if matrix.shape != (size, size) or np.linalg.eigvalsh(matrix).min() <= 0:
        raise ValueError(f"covariance must be positive definite, of shape ({size}, {size}) or ({size},).")
    return np.linalg.cholesky(matrix).T
