"""`MLDA`: the multilevel kernel as a step method for `pymc.sample`."""

import contextlib
import math
import numbers
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np
from pymc import Model, modelcontext
from pymc.step_methods.compound import BlockedStep, Competence
from pymc.util import get_random_generator, get_value_vars_from_user_vars
from pymc.vartypes import continuous_types

from enor.mlda.pymc3_keywords import translated
from enor.mlda.pymc_levels import (
    Layout,
    ModelDensity,
    Point,
    coarse_log_density,
    in_words,
    require_same_variables,
)
from enor.mlda.pymc_state import ChainMemory, MLDAState
from enor.mlda.self_tuning import Choices, SelfTuningChain
from enor.support.arrays import Array

_BASE_STEPS = ("jumps", "demetropolisz", "random_walk")
_DRAWS_WATCHED, _FEWEST_MOVES = 100, 3  # with fewer moves in so many draws, a chain is said to be stuck


class _AgreesWithAnyType(type):
    def __ne__(cls, other: object) -> bool:
        return False


class _Accepted(np.bool_, metaclass=_AgreesWithAnyType):
    """PyMC refuses steps that give one statistic two types, but its own steps give `accepted` both bool and float."""


class MLDA(BlockedStep):
    """Multilevel delayed acceptance for the continuous variables of the model in context.

    Parameters
    ----------
    vars : list of variables, optional
        The variables to sample; by default all continuous ones.
    coarse_models : list of pymc.Model
        Cheaper models with the same free variables, coarsest first. Their priors and bounds may
        differ from the fine model's. Where one is zero or NaN, the next finer one stands in for it.
    subchain : int or list of int, default 10
        Steps on a level behind each proposal to the next: one number, or one per coarse model.
    base : {"jumps", "demetropolisz", "random_walk"}
        The step on the coarsest level. "demetropolisz" learns scales and correlations while
        tuning; "jumps" also straightens a curved ridge, and adds independent draws from a fit;
        "random_walk" learns no correlations.
    covariance : array of shape (n, n) or (n,), optional
        The first guess at the posterior's covariance in the unconstrained space, as a matrix or
        its diagonal. A random walk keeps this shape. By default the scales are found by trial.
    correct_coarse : bool, default True
        Whether tuning fits a low-order term to the gap between each two levels' log densities, and adds it
        to the coarser one. Without it, a coarse posterior a few sd away leaves the chains stuck.
    model, initial_point, compile_kwargs, rng, blocked : optional
        As for any of PyMC's step methods.
    pymc3_keywords : optional
        `subsampling_rates`, `base_sampler`, `base_S`, `adaptive_error_model` and `mode`, as in PyMC 3.
        Its other keywords are refused with advice.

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
        "accepted": (_Accepted, []),
        "coarse_acceptance": (np.float64, []),
        "coarse_failures": (np.int64, []),
        # ArviZ calls it lp. Under this name PyMC leaves it out if a later step moves the point.
        "model_logp": (np.float64, []),
    }
    _state_class = MLDAState
    _stand_ins: int
    _moves: list[bool]
    _warned: set[str]

    def __init__(
        self,
        vars: Any = None,
        *,
        coarse_models: Sequence[Model] = (),
        subchain: int | Sequence[int] = 10,
        base: str = "jumps",
        covariance: Array | None = None,
        correct_coarse: bool = True,
        model: Model | None = None,
        initial_point: Point | None = None,
        compile_kwargs: dict[str, Any] | None = None,
        rng: Any = None,
        blocked: bool = True,
        **pymc3_keywords: Any,
    ) -> None:
        self._fine = fine = modelcontext(model)
        if isinstance(vars, list | tuple) and isinstance(vars[0], Model):  # PyMC 3 has them first
            vars, coarse_models = None, vars
        if isinstance(coarse_models, Model) or len(coarse_models) == 0:
            raise ValueError("coarse_models must be a list of at least one pymc.Model, coarsest first.")
        given = translated(pymc3_keywords)
        if (base := given.get("base", base)) not in _BASE_STEPS:
            raise ValueError(f"base must be one of {_BASE_STEPS}, not {base!r}.")
        self.vars = fine.continuous_value_vars if vars is None else get_value_vars_from_user_vars(vars, fine)
        if not self.vars or any(var.dtype not in continuous_types for var in self.vars):
            raise ValueError("MLDA samples continuous variables only.")

        self._layout = self._layout_at(fine.initial_point() if initial_point is None else initial_point)
        self._choices = Choices(
            _subchains(given.get("subchain", subchain), len(coarse_models)),
            base,
            _axes_of(given.get("covariance", covariance), self._layout.size),
            bool(given.get("correct_coarse", correct_coarse)),
        )
        self._coarse = {f"coarse_models[{i}]": each for i, each in enumerate(coarse_models)}
        graphs = [coarse_log_density(each, fine, label) for label, each in self._coarse.items()]
        options = _compile_options(compile_kwargs or {}, given.get("mode"))
        self._densities = [ModelDensity(graph, fine, options) for graph in [*graphs, fine.logp()]]
        self.rng = get_random_generator(rng)
        self.tune, self._has_started = True, False

    def step(self, point: Point) -> tuple[Point, list[dict[str, Any]]]:
        known = self._layout.surroundings
        if not self._has_started:
            self._start_chain(point)
        elif not all(np.array_equal(point[name], known[name]) for name in known):  # another step has moved it
            self._move_to(point)
        chain = self._chain
        info = chain.draw(self.rng, self.tune)
        self._layout.surroundings = self._layout.point(chain.position.x)
        stand_ins = self._count_stand_ins()
        statistics = {
            "accepted": bool(info.accepted[-1]),
            "coarse_acceptance": info.accepted[0] / info.proposed[0],
            "coarse_failures": stand_ins - self._stand_ins,
            "model_logp": chain.position.log_densities[-1],
        }
        self._stand_ins = stand_ins
        self._warn_of_faults(statistics["accepted"])
        return _copied(self._layout.surroundings), [statistics]

    def set_rng(self, rng: Any) -> None:
        """Start afresh. PyMC 5 calls this as each chain starts."""
        self.rng, self.tune = get_random_generator(rng, copy=False), True
        self.reset_tuning()

    def setup_chain(self, rng: Any, *lengths: int, **named_lengths: int) -> None:
        """Start afresh. PyMC 6 calls this as each chain starts."""
        self.set_rng(rng)

    def reset_tuning(self) -> None:
        self._has_started = False

    @staticmethod
    def competence(var: Any, has_grad: bool) -> Competence:
        return Competence.COMPATIBLE if var.dtype in continuous_types else Competence.INCOMPATIBLE

    @property
    def _method(self) -> tuple[Any, ...]:
        return self._choices.subchains, self._choices.base, self._choices.corrects

    @property
    def _memory(self) -> ChainMemory | None:
        """PyMC copies this into and out of `sampling_state`."""
        if not self._has_started:
            return None
        return ChainMemory(self._layout.surroundings, self._chain.learned(), self._moves, self._warned)

    @_memory.setter
    def _memory(self, memory: ChainMemory | None) -> None:
        if memory is not None:
            self._new_chain(memory.point)
            self._chain.take_up(memory.learned)
            self._stand_ins, self._moves, self._warned = self._count_stand_ins(), memory.moves, memory.warned
        self._has_started = memory is not None

    def _layout_at(self, point: Point) -> Layout:
        return Layout([var.name for var in self.vars], point)

    def _count_stand_ins(self) -> int:
        return sum(level.stand_ins for level in self._chain.coarse_levels)

    def _new_chain(self, point: Point) -> None:
        if not self._layout.fits(point):
            self._require_resizable()
        self._layout = self._layout_at(point)  # its own: a population's chains are shallow copies of one step
        levels = [partial(density, self._layout) for density in self._densities]
        self._chain = SelfTuningChain(levels, self._choices)
        self._stand_ins, self._moves, self._warned = 0, [], set()

    def _start_chain(self, point: Point) -> None:
        self._new_chain(point)
        try:
            self._move_to(point)
        except Exception:
            self._require_same_variables()  # the likeliest cause, in words
            raise
        self._has_started = True

    def _require_resizable(self) -> None:
        self._require_same_variables()
        if self._choices.axes is not None:
            raise ValueError("MLDA's covariance no longer fits the resized variables. Build the step again.")

    def _require_same_variables(self) -> None:
        for label, coarse in self._coarse.items():
            require_same_variables(coarse, self._fine, f"MLDA's {label}")

    def _move_to(self, point: Point) -> None:
        # In a worker `point` is shared memory, which will be overwritten.
        self._layout.surroundings = _copied(point)
        self._chain.move_to(self._layout.flatten(point))

    def _warn_of_faults(self, moved: bool) -> None:
        for label, level in zip(self._coarse, self._chain.coarse_levels, strict=True):
            if level.first_fault and label not in self._warned:
                x, value = level.first_fault
                place = in_words(self._fine, self._layout.point(x))
                self._warn_once(
                    label,
                    f"MLDA's {label} is {'zero' if value == -math.inf else 'NaN or infinite'} where the next finer "
                    f"model is not, as at {place}. That model stands in for it there, which is "
                    "right but slower; the statistic coarse_failures counts how often.",
                )
        self._moves = [] if self.tune else [*self._moves[1 - _DRAWS_WATCHED :], moved]
        if len(self._moves) == _DRAWS_WATCHED and sum(self._moves) < _FEWEST_MOVES:
            self._warn_once(
                "stuck",
                f"An MLDA chain hardly moves: it accepted {sum(self._moves)} of {_DRAWS_WATCHED} draws, so its "
                "results are wrong. Tune for longer, shorten subchain, or use coarse models nearer the fine one.",
            )

    def _warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            warnings.warn(message, UserWarning, stacklevel=2)


def _copied(point: Point) -> Point:
    return {name: np.array(value) for name, value in point.items()}


def _compile_options(compile_kwargs: dict[str, Any], mode: Any) -> dict[str, Any]:
    if mode is not None and compile_kwargs.get("mode") is not None:
        raise TypeError("MLDA was given a mode twice: as mode, and in compile_kwargs. Give one.")
    return compile_kwargs if mode is None else compile_kwargs | {"mode": mode}


def _subchains(subchain: int | Sequence[int], levels: int) -> tuple[int, ...]:
    lengths: list[Any] = [subchain] * levels if np.ndim(subchain) == 0 else list(np.ravel(subchain))
    if len(lengths) != levels or not all(isinstance(n, numbers.Integral) and int(n) >= 1 for n in lengths):
        raise ValueError(
            f"subchain must be a positive whole number, or one per coarse model, not {subchain!r}."
        )
    return tuple(map(int, lengths))


def _axes_of(covariance: Array | None, size: int) -> Array | None:
    if covariance is None:
        return None
    matrix = np.diag(covariance) if np.ndim(covariance) == 1 else np.asarray(covariance)
    if matrix.shape == (size, size) and np.isfinite(matrix).all():
        with contextlib.suppress(np.linalg.LinAlgError):
            return np.linalg.cholesky(matrix).T
    raise ValueError(f"covariance must be positive definite, of shape ({size}, {size}) or ({size},).")
