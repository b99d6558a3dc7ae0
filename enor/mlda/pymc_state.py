"""The `sampling_state` of `MLDA`, which PyMC copies, compares, pickles and sets."""

from collections import deque
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np
from pymc.step_methods.compound import StepMethodState
from pymc.step_methods.state import dataclass_state

from enor.mlda.pymc_levels import Point


@dataclass(frozen=True, eq=False)
class ChainMemory:
    """All that a chain's next draws and statistics depend on, but for its models and random numbers."""

    point: Point
    learned: list[dict[str, Any]]
    moves: list[bool]
    warned: set[str]

    def __eq__(self, other: object) -> bool:
        return _are_equal(self, other)


@dataclass_state
class MLDAState(StepMethodState):
    tune: bool
    # Frozen, so that PyMC refuses the state of another kind of step.
    _method: tuple[Any, ...] = field(metadata={"frozen": True})
    _memory: ChainMemory | None


def _are_equal(one: Any, other: Any) -> bool:
    if type(one) is not type(other):
        return False
    if is_dataclass(one):
        return all(_are_equal(getattr(one, each.name), getattr(other, each.name)) for each in fields(one))
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(_are_equal(one[key], other[key]) for key in one)
    if isinstance(one, tuple | list | deque):
        return len(one) == len(other) and all(map(_are_equal, one, other))
    if isinstance(one, np.ndarray | float):
        return bool(np.array_equal(one, other, equal_nan=True))
    return bool(one == other)
