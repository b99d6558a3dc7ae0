"""Proposals for the coarsest level.

Delayed acceptance needs a reversible subchain. So a base step is immutable, and adapts only by being
replaced. A Metropolis step's increments are symmetric and independent of the current point.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from enor.support.arrays import Array

_TARGET_ACCEPTANCE = 0.25
_HISTORY_ROWS_PER_SUBCHAIN = 10
_MAX_HISTORY = 2000
_JITTER = 0.05  # in standard deviations of the history


LogDensity = Callable[[Array], float]


class Walk(NamedTuple):
    path: Array  # the point after each step
    log_density: float  # at the last one
    accepted: int


def _tuned_scale(scale: float, acceptance: float, steps: int, iteration: int) -> float:
    # The acceptance of a few steps says little.
    gain = min(1, np.sqrt(steps / 25)) / np.sqrt(1 + iteration / 10)
    return float(np.clip(scale * np.exp(gain * (acceptance - _TARGET_ACCEPTANCE)), 1e-10, 1e10))


@dataclass(frozen=True, eq=False)
class RandomWalk:
    """Gaussian increments z @ axes, times the scale that suits a target of that covariance."""

    axes: Array
    scale: float = 1.0

    def increments(self, rng: np.random.Generator, count: int) -> Array:
        size = len(self.axes)
        return rng.standard_normal((count, size)) @ (self.scale * 2.38 / np.sqrt(size) * self.axes)

    def adapted(self, path: Array, acceptance: float, iteration: int) -> "RandomWalk":
        return replace(self, scale=_tuned_scale(self.scale, acceptance, len(path), iteration))


@dataclass(frozen=True, eq=False)
class DEMetropolisZ:
    """Increments along the difference of two past points (ter Braak and Vrugt, 2008)."""

    history: Array
    scale: float = 1.0
    unit: Array | float = 1e-3  # the rough size of each parameter, for the least jitter

    @classmethod
    def around(
        cls, x: Array, axes: Array, rng: np.random.Generator, unit: Array | float = 1e-3
    ) -> "DEMetropolisZ":
        """Start from an imagined history: a Gaussian cloud about `x`."""
        return cls(x + rng.standard_normal((max(20, 10 * x.size), x.size)) @ axes, unit=unit)

    def increments(self, rng: np.random.Generator, count: int) -> Array:
        rows, size = self.history.shape
        first = rng.integers(rows, size=count)
        second = (first + rng.integers(1, rows, size=count)) % rows
        # Jitter reaches the directions that the history does not span. Only some steps get it,
        # or it would swamp the narrow directions of a correlated target.
        jitter = _JITTER * self._spread * rng.standard_normal((count, size)) * (rng.random((count, 1)) < 0.2)
        return self.scale * 2.38 / np.sqrt(2 * size) * (self.history[first] - self.history[second] + jitter)

    @cached_property
    def _spread(self) -> Array:
        """Its floor frees a chain whose history has collapsed onto one point."""
        return self.history.std(axis=0) + 1e-9 * (np.abs(self.history[-1]) + self.unit)

    def adapted(self, path: Array, acceptance: float, iteration: int) -> "DEMetropolisZ":
        longer = self.remembering(path, iteration) if acceptance else self
        return longer.rescaled(0 if longer is self else acceptance, len(path), iteration)

    def rescaled(self, acceptance: float, steps: int, iteration: int) -> "DEMetropolisZ":
        return replace(self, scale=_tuned_scale(self.scale, acceptance, steps, iteration))

    def remembering(self, path: Array, iteration: int) -> "DEMetropolisZ":
        # Repeated points would make null increments, which are always accepted and so mislead the scale.
        moves = path[(path != np.vstack([self.history[-1], path[:-1]])).any(axis=1)]
        if len(moves) == 0:
            return self
        new = moves[:: -math.ceil(len(moves) / _HISTORY_ROWS_PER_SUBCHAIN)][::-1]
        # Forgetting one row for every two gained keeps the newer half, and so drops the transient.
        forgotten = (len(new) + iteration % 2) // 2
        history = np.vstack([self.history[forgotten:], new])
        if len(history) > max(_MAX_HISTORY, 20 * history.shape[1]):
            history = history[::2]
        return replace(self, history=history)


class ReversibleStep(ABC):
    """A step whose proposals depend on the current point, and which therefore takes its own subchain."""

    @abstractmethod
    def walk(
        self, rng: np.random.Generator, density: LogDensity, x: Array, log_density: float, count: int
    ) -> Walk:
        """Take `count` steps that together are reversible under `density`."""

    def adapted(self, path: Array, acceptance: float, iteration: int) -> "ReversibleStep":
        return self


BaseStep = RandomWalk | DEMetropolisZ | ReversibleStep
