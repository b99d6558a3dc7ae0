"""One MLDA chain that needs only its densities: it finds the scales, and corrects the coarse levels."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from enor.mlda.base_steps import BaseStep, DEMetropolisZ, LogDensity, RandomWalk
from enor.mlda.chain import FIRST_REACH, Tuning, tuning_step
from enor.mlda.coarse_level import CoarseLevel
from enor.mlda.correction import Correction
from enor.mlda.first_guess import climb, probe_scales
from enor.mlda.jumps import Jumps
from enor.mlda.transition import Hierarchy, Position, StepInfo, locate, step
from enor.support.arrays import Array

_FIRST_REFIT, _REFIT_SPACING = 4, 1.3
# Of the draws that begin with a base step on the fine level. It frees a chain where the coarse levels are wrong.
_FINE_STEP_SHARE = 0.15
_FEWEST_TO_JUDGE = 10  # draws with one fit
_CHECKS = (40, 80, 120)  # the draws of the tuning by which a chain should have arrived and be moving
_MOST_TO_CLIMB, _MOST_SEEDS = 40, 200  # parameters; points about the mode


@dataclass(frozen=True, eq=False)
class Choices:
    subchains: tuple[int, ...]
    base: str = "jumps"
    axes: Array | None = None  # of the first guess at the posterior's covariance
    corrects: bool = True


class _Tried(NamedTuple):
    success: float
    corrections: list[Correction | None]
    tuning: Tuning
    x: Array


class SelfTuningChain:
    """All that it learns is frozen at its first untuned draw."""

    GIVEN = ("coarse_levels", "_hierarchy", "_choices")  # every other attribute is `learned`
    position: Position

    def __init__(self, densities: Sequence[LogDensity], choices: Choices) -> None:
        self.coarse_levels: list[CoarseLevel] = []
        finer = densities[-1]
        for density in densities[-2::-1]:
            self.coarse_levels.insert(0, finer := CoarseLevel(density, finer))
        self._hierarchy = Hierarchy((*self.coarse_levels, densities[-1]), choices.subchains)
        self._choices, self._next_refit = choices, float(_FIRST_REFIT)
        self._successes: list[float] = []  # of each draw since the last refit
        self._tried: deque[_Tried] = deque(maxlen=3)
        self._trial: list[float] = []  # the fine log density at each draw
        self._may_restart = choices.corrects
        self.tuning: Tuning | None = None

    def learned(self) -> list[dict[str, Any]]:
        """Return all that the draws have changed, without copying it. It holds no density, so it can be pickled."""
        return [
            {name: value for name, value in vars(part).items() if name not in part.GIVEN}
            for part in self._parts()
        ]

    def take_up(self, learned: list[dict[str, Any]]) -> None:
        """Go on from where a chain of the same densities and choices was."""
        for part, values in zip(self._parts(), learned, strict=True):
            vars(part).update(values)

    def _parts(self) -> list["SelfTuningChain | CoarseLevel"]:
        return [self, *self.coarse_levels]

    def move_to(self, x: Array) -> None:
        if not math.isfinite(log_density := self._hierarchy.levels[-1](x)):
            raise ValueError(
                "MLDA cannot start: the fine model's density is zero or NaN at the initial values. "
                "Give others with initvals, or look at them with the model's debug()."
            )
        self._settle_at(x, log_density)

    def draw(self, rng: np.random.Generator, tune: bool) -> StepInfo:
        self.tuning = self.tuning or self._first_tuning(rng)
        if not tune:
            if self._successes or self._tried:
                self._freeze()
            if rng.random() < _FINE_STEP_SHARE:
                self._step_on_fine_level(rng, self.tuning.base)
            self.position, info = step(rng, self._hierarchy, self.tuning.base, self.position)
            return info
        if self.tuning.iteration >= self._next_refit:
            self._refit()
        share = min(self.tuning.reach / self._choices.subchains[0], 1)  # of a whole subchain
        self.position, self.tuning, info = tuning_step(rng, self._hierarchy, self.tuning, self.position)
        self._successes.append(share * info.accepted[-1])
        for x, log_densities in info.judged:
            self.coarse_levels[len(log_densities) - 2].record(x, *log_densities[-2:])
        if self._may_restart and len(self._trial) < _CHECKS[-1]:
            self._trial.append(self.position.log_densities[-1])
            if len(self._trial) in _CHECKS and self._is_lost():
                self._restart_at_mode(rng)
        return info

    def _step_on_fine_level(self, rng: np.random.Generator, base: BaseStep) -> None:
        here = Position(self.position.x, self.position.log_densities[-1:])
        there, _ = step(rng, Hierarchy(self._hierarchy.levels[-1:], ()), base, here)
        if there is not here:
            self._settle_at(there.x, *there.log_densities)

    def _settle_at(self, x: Array, fine_log_density: float) -> None:
        coarse = self._hierarchy.levels[:-1]
        if -math.inf in (log_densities := locate(coarse, x).log_densities):
            for level in self.coarse_levels:
                level.check_next_failure()
            log_densities = locate(coarse, x).log_densities
        self.position = Position(x, (*log_densities, fine_log_density))

    def _freeze(self) -> None:
        """Keep the recent fit that served best. One that is untried might lead the subchains astray."""
        self._note_how_the_fit_served()
        if self._tried:
            _, corrections, self.tuning, x = max(reversed(self._tried), key=lambda tried: tried.success)
            for level, correction in zip(self.coarse_levels, corrections, strict=True):
                level.correction = correction or level.correction
            self._tried.clear()
            self.move_to(x if self._hierarchy.levels[-1](x) > -math.inf else self.position.x)

    def _note_how_the_fit_served(self) -> None:
        if self.tuning and (count := len(self._successes)) >= _FEWEST_TO_JUDGE:
            corrections = [level.correction for level in self.coarse_levels]
            self._tried.append(
                _Tried(sum(self._successes) / (count + 1), corrections, self.tuning, self.position.x)
            )
        self._successes = []

    def _is_lost(self) -> bool:
        """Tell whether the chain is still climbing or often rejected, as when a coarse level pulls it astray."""
        size, (_, earlier, _, latest) = self.position.x.size, np.reshape(self._trial, (4, -1))
        climbs = latest.mean() - earlier.mean() > 2 + math.sqrt(size)
        moves = np.diff(self._trial[len(self._trial) // 2 :]) != 0
        return bool(size <= _MOST_TO_CLIMB and (climbs or moves.mean() < 0.4))

    def _restart_at_mode(self, rng: np.random.Generator) -> None:
        """Climb the fine density alone, and fit the corrections anew to points about its top."""
        coarsest, *_, fine = self._hierarchy.levels
        for level in self.coarse_levels:
            level.forget()
        with np.errstate(all="ignore"):
            # The first steps may have leapt into a far valley, so the cheap level is also climbed from the start.
            feet = self.position.x, *(climb(coarsest, x)[0] for x in (self._start, self.position.x))
            top, axes = climb(fine, max(feet, key=lambda x: np.nan_to_num(fine(x), nan=-math.inf)))
        for z in rng.standard_normal((min(10 + 2 * top.size**2, _MOST_SEEDS), top.size)):
            x, log_densities = locate(self._hierarchy.levels, top + z @ axes)
            for index, level in enumerate(self.coarse_levels):
                level.record(x, *log_densities[index : index + 2])
        self.position = self.position._replace(x=top)
        self._refit()
        self._tried.clear()
        self._may_restart = False
        self.tuning = replace(self._tuning_along(axes, rng), iteration=len(self._trial))

    def _refit(self) -> None:
        self._note_how_the_fit_served()
        for level in reversed(self.coarse_levels):
            level.refit(constant_only=not self._choices.corrects)
        assert self.tuning is not None
        self._next_refit = _REFIT_SPACING * self.tuning.iteration + 1
        self.move_to(self.position.x)

    def _first_tuning(self, rng: np.random.Generator) -> Tuning:
        x = self._start = self.position.x
        axes = self._choices.axes
        if axes is None:
            with np.errstate(all="ignore"):
                axes = np.diag(probe_scales(self._hierarchy.levels[0], x))
        return self._tuning_along(axes, rng)

    def _tuning_along(self, axes: Array, rng: np.random.Generator) -> Tuning:
        if self._choices.base == "random_walk":
            return Tuning(RandomWalk(axes), reach=FIRST_REACH)
        steps = DEMetropolisZ.around(self.position.x, axes, rng, unit=np.linalg.norm(axes, axis=0))
        return Tuning(Jumps(steps) if self._choices.base == "jumps" else steps, reach=FIRST_REACH)
