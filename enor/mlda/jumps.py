"""The `jumps` base step: DEMetropolisZ, mixed with independent draws from a fit to its history.

If the posterior is roughly Gaussian, one accepted draw does the work of dozens of short steps.
"""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from enor.mlda.base_steps import DEMetropolisZ, LogDensity, ReversibleStep, Walk
from enor.mlda.bend import Bend, fit_bend
from enor.mlda.mixture import Mixture, fit_mixture
from enor.support.arrays import Array

_REFIT_EVERY = 20
_LEAST_SHARE, _LARGEST_SHARE = 0.05, 0.6  # of the steps that are jumps: enough to learn from, and never all
# Half the mean squared length of a well-tuned short step, in sd. A jump's is the dimension.
_WALK_DISTANCE = 0.7


@dataclass(frozen=True, eq=False)
class Jumps(ReversibleStep):
    """Each step is chosen at random from the two kinds, which keeps the subchain reversible."""

    steps: DEMetropolisZ
    bend: Bend | None = None  # both kinds of step are taken where this is undone
    fit: Mixture | None = None
    acceptance: float = 0.0  # of recent jumps
    # Counted as it walks, but read only by `adapted`.
    _tally: Counter[tuple[bool, bool]] = field(default_factory=Counter, init=False)

    def walk(
        self, rng: np.random.Generator, density: LogDensity, x: Array, log_density: float, count: int
    ) -> Walk:
        fit, bend, gain = self.fit, self.bend, self.acceptance * x.size
        share = min(max(gain / (gain + _WALK_DISTANCE), _LEAST_SHARE), _LARGEST_SHARE) if fit else 0
        is_jump, straight = rng.random(count) < share, bend.straightened(x) if bend else x
        moves, thresholds = self._straight_steps.increments(rng, count), -rng.standard_exponential(count)
        fitted_there, fitted_here = np.full(count, np.nan), math.nan
        if fit and is_jump.any():
            moves[is_jump] = fit.draws(rng, is_jump.sum())
            fitted = fit.log_densities(np.vstack([straight, moves[is_jump]]))
            fitted_here, fitted_there[is_jump] = fitted[0], fitted[1:]
        path, accepted = np.empty_like(moves), 0
        for i, jumps in enumerate(is_jump.tolist()):
            moved = moves[i] if jumps else straight + moves[i]
            candidate = bend.bent(moved) if bend else moved
            rise = (value := density(candidate)) - log_density
            if fit and jumps:
                if math.isnan(fitted_here):
                    (fitted_here,) = fit.log_densities(straight[None])
                rise += fitted_here - fitted_there[i]
            if passes := bool(math.isfinite(value) and rise > thresholds[i]):
                x, straight, log_density, fitted_here = candidate, moved, value, fitted_there[i]
                accepted += 1
            self._tally[jumps, passes] += 1
            path[i] = x
        return Walk(path, log_density, accepted)

    @cached_property
    def _straight_steps(self) -> DEMetropolisZ:
        steps = self.steps
        return replace(steps, history=self.bend.straightened(steps.history)) if self.bend else steps

    def adapted(self, path: Array, acceptance: float, iteration: int) -> "Jumps":
        (walked, stepped), (jumped, landed) = (
            (self._tally[kind, True] + self._tally[kind, False], self._tally[kind, True])
            for kind in (False, True)
        )
        steps = self.steps.remembering(path, iteration)
        if walked:
            steps = steps.rescaled(stepped / walked, walked, iteration)
        bend, fit = self.bend, self.fit
        if (iteration + 1) % _REFIT_EVERY == 0:
            bend = fit_bend(steps.history)
            fit = fit_mixture(bend.straightened(steps.history) if bend else steps.history)
        recent = self.acceptance + (landed - jumped * self.acceptance) / (jumped + 50)
        return Jumps(steps, bend, fit, recent)
