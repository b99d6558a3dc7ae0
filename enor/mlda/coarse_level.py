"""A user's coarse density, made fit for delayed acceptance: close to the finer one, and never zero alone."""

import math
from collections import deque

import numpy as np

from enor.mlda.base_steps import LogDensity
from enor.mlda.correction import Correction, fit_correction
from enor.support.arrays import Array

_MOST_POINTS = 2000
_FAILURES_ALL_CHECKED, _CHECK_SPACING = 30, 1.1


class CoarseLevel:
    """The density plus a `Correction`. Where the density is zero or NaN, the finer level stands in for it.

    Most failures are a constraint that all levels share. So the finer level is asked only now and then,
    until it has once proved sound where this one failed.
    """

    GIVEN = ("_density", "_finer")  # every other attribute is part of a chain's state

    def __init__(self, density: LogDensity, finer: LogDensity) -> None:
        self._density, self._finer = density, finer
        self.correction: Correction | None = None
        self._gaps: deque[tuple[Array, float, float]] = deque(maxlen=_MOST_POINTS)
        self._failures, self._next_check, self._recorded = 0, 1.0, 0
        self.stand_ins = 0
        self.first_fault: tuple[Array, float] | None = None  # a point, and this level's value there

    def __call__(self, x: Array) -> float:
        value = self._density(x)
        if not math.isfinite(value):
            return self._stand_in(x, value)
        if self.correction is None:  # a stand-in needs the two levels to be equally high
            gap = self._finer(x) - value
            self.correction = Correction(gap if math.isfinite(gap) else 0)
        return self.correction.applied(x, value)

    def record(self, x: Array, own: float, finer: float) -> None:
        """Keep a point at which both levels, as now corrected, have been evaluated."""
        stood_in = self.first_fault is not None and own == finer
        if self.correction is None or stood_in:
            return
        own, finer = self.correction.undone(x, own), self._finer_correction.undone(x, finer)
        if math.isfinite(own - finer):
            self._gaps.append((x, own, finer))
            self._recorded += 1

    def refit(self, constant_only: bool) -> None:
        """Fit to the newer half of the points, which drops the transient. Refit the finer level first."""
        if self._gaps:
            newer = list(self._gaps)[-max(self._recorded // 2, 10 + 2 * self._gaps[0][0].size ** 2) :]
            points = [(x, own, self._finer_correction.applied(x, finer)) for x, own, finer in newer]
            x, own, finer = map(np.array, zip(*points, strict=True))
            self.correction = fit_correction(x, own, finer, constant_only)

    def forget(self) -> None:
        self._gaps.clear()
        self._recorded, self.correction = 0, None

    def check_next_failure(self) -> None:
        self._next_check = 0

    @property
    def _finer_correction(self) -> Correction:
        return (self._finer.correction if isinstance(self._finer, CoarseLevel) else None) or Correction()

    def _stand_in(self, x: Array, value: float) -> float:
        self._failures += 1
        if self.first_fault is None:
            if self._failures < self._next_check:
                return -math.inf
            self._next_check = self._failures * (
                _CHECK_SPACING if self._failures > _FAILURES_ALL_CHECKED else 1
            )
        if math.isfinite(finer := self._finer(x)):
            self.first_fault = self.first_fault or (x, value)
            self.stand_ins += 1
        return finer
