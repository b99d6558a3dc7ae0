"""The `jumps` base step: DEMetropolisZ, mixed with independent draws from a fit to its history.

If the posterior is roughly Gaussian, one accepted draw does the work of dozens of short steps.
"""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from enor.arrays import Array
from enor.mlda.base_steps import DEMetropolisZ, LogDensity, ReversibleStep, Walk
from enor.mlda.mixture import Mixture, fit_mixture

_REFIT_EVERY = 20
_SHARES = (0.05, 0.7)  # of the steps that are jumps: enough to learn from, and never all
_WALK_DISTANCE = (
    0.7  # half the mean squared length of a well-tuned short step, in sd; a jump's is the dimension
)


@dataclass(frozen=True, eq=False)
class Jumps(ReversibleStep):
    """Each step is chosen at random from the two kinds, which keeps the subchain reversible."""

    steps: DEMetropolisZ
    fit: Mixture | None = None
    acceptance: float = 0.0  # of recent jumps
    # Counted as it walks, but read only by `adapted`.
    _tally: Counter[tuple[bool, bool]] = field(default_factory=Counter, init=False)

    def walk(
        self, rng: np.random.Generator, density: LogDensity, x: Array, log_density: float, count: int
    ) -> Walk:
        gain = self.acceptance * x.size
        is_jump = rng.random(count) < np.clip(gain / (gain + _WALK_DISTANCE), *_SHARES) * bool(self.fit)
        moves, thresholds = self.steps.increments(rng, count), -rng.standard_exponential(count)
        if self.fit and is_jump.any():
            moves[is_jump] = self.fit.draws(rng, is_jump.sum())
            thresholds[is_jump] += self.fit.log_densities(moves[is_jump])
        path, accepted, fitted = np.empty_like(moves), 0, None
        for i, jumps in enumerate(is_jump.tolist()):
            if jumps and self.fit and fitted is None:
                (fitted,) = self.fit.log_densities(x[None])
            candidate = moves[i] if jumps else x + moves[i]
            value = density(candidate)
            rise = value - log_density + (fitted if jumps and fitted is not None else 0)
            if passes := bool(math.isfinite(value) and rise > thresholds[i]):
                x, log_density, accepted, fitted = candidate, value, accepted + 1, None
            self._tally[jumps, passes] += 1
            path[i] = x
        return Walk(path, log_density, accepted)

    def adapted(self, path: Array, acceptance: float, iteration: int) -> "Jumps":
        (walked, stepped), (jumped, landed) = (
            (self._tally[kind, True] + self._tally[kind, False], self._tally[kind, True])
            for kind in (False, True)
        )
        steps = self.steps.remembering(path, iteration)
        if walked:
            steps = steps.rescaled(stepped / walked, walked, iteration)
        fit = fit_mixture(steps.history) if (iteration + 1) % _REFIT_EVERY == 0 else self.fit
        recent = self.acceptance + (landed - jumped * self.acceptance) / (jumped + 50)
        return replace(self, steps=steps, fit=fit, acceptance=recent)
