"""Minimising a large sum of squares in few, badly scaled parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from enor.execution import Mapper, map_here
from enor.support.arrays import Array

_MAX_ITERATIONS = 60
_GAUSS_NEWTON_ITERATIONS = 2
_MAX_HALVINGS = 12
_INFORMED_BELOW = 0.98  # a direction's width, over the prior's
_MOST_INFORMED = 0.25  # of all directions; with more there may be several minima, and the path decides


class SumOfSquares(Protocol):
    def value(self, x: Array) -> float: ...

    def residuals(self, x: Array) -> tuple[float, Array]:
        """Return the value, and a sample of residuals whose squares sum to about the same."""

    def allows(self, x: Array) -> bool: ...


class Expansion(NamedTuple):
    """A quadratic model: at x + z @ axes the value is about value + gradient · z + |z|² / 2."""

    x: Array
    value: float
    gradient: Array
    axes: Array  # one direction a row


@dataclass(frozen=True)
class Minimiser:
    objective: SumOfSquares
    nudge: float  # the step of the finite differences, as a fraction of each axis
    map: Mapper = map_here
    prior_scales: Array | None = None  # if given, BFGS may keep to the few directions that the data inform

    def expand(self, x: Array, axes: Array) -> Expansion:
        """Return the Gauss–Newton model at `x`, within the span of `axes`."""
        (value, residuals), *nudged = self.map(self.objective.residuals, [x, *(x + self.nudge * axes)])
        jacobian = np.array([moved - residuals for _, moved in nudged], dtype=np.float64) / self.nudge
        if not np.isfinite(jacobian).all():
            raise FloatingPointError("the model overflows at the point of expansion")
        # Not BLAS, whose rounding may depend on the number of cores.
        hessian = 2 * np.einsum("ik,jk->ij", jacobian, jacobian)
        rises = np.array([moved - value for moved, _ in nudged])
        gradient = rises / self.nudge - self.nudge * np.diag(hessian) / 2
        curvatures, rotation = np.linalg.eigh(hessian)
        whitening = rotation / np.sqrt(np.maximum(curvatures, 1e-14 * curvatures[-1]))
        return Expansion(x, value, gradient @ whitening, whitening.T @ axes)

    def descend(
        self, x: Array, axes: Array, tolerance: float, within: Callable[[Array], bool] = lambda x: True
    ) -> tuple[Array, Array]:
        """Move within the span of `axes` until a step gains less than `tolerance` or ends not `within`.

        Returns the point and the last Gauss–Newton axes. Gauss–Newton finds the scales. The
        residuals stay large at the minimum, where it would crawl, so BFGS then takes over.
        """
        for _ in range(_GAUSS_NEWTON_ITERATIONS):
            x, value, gradient, axes = self.expand(x, axes)
            step, new_value = self._backtrack(x, value, -gradient, axes)
            x = x + step @ axes
            if not within(x):
                break

        all_axes = axes
        if self.prior_scales is not None:
            # In the others the prior rules, and there Gauss–Newton has already found the minimum.
            rotation, widths, _ = np.linalg.svd(axes / self.prior_scales)
            informed = rotation[:, widths <= max(_INFORMED_BELOW, widths[-1])]
            if informed.shape[1] <= _MOST_INFORMED * len(axes):
                axes, step, gradient = informed.T @ axes, step @ informed, gradient @ informed

        inverse_hessian = np.eye(len(axes))
        for _ in range(_MAX_ITERATIONS):
            if value - new_value < tolerance or not within(x):
                break
            value = new_value
            rises = np.array(self.map(self.objective.value, list(x + self.nudge * axes))) - value
            change = rises / self.nudge - self.nudge / 2 - gradient
            gradient = gradient + change
            if (overlap := change @ step) > 0:
                mixing = np.eye(len(axes)) - np.outer(step, change) / overlap
                inverse_hessian = mixing @ inverse_hessian @ mixing.T + np.outer(step, step) / overlap
            step, new_value = self._backtrack(x, value, -inverse_hessian @ gradient, axes)
            x = x + step @ axes
        return x, all_axes

    def _backtrack(self, x: Array, value: float, step: Array, axes: Array) -> tuple[Array, float]:
        for _ in range(_MAX_HALVINGS):
            candidate = x + step @ axes
            if self.objective.allows(candidate):
                (new_value,) = self.map(self.objective.value, [candidate])
                if new_value < value:
                    return step, new_value
            step = step / 2
        return np.zeros_like(step), value
