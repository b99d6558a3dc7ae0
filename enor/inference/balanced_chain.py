"""The `balanced` base step: the chain goes round a balanced set of draws from the coarse level.

The fine level judges each offer as in delayed acceptance. If it refuses, the next point is offered against
the same threshold. That permutes the points above the threshold, and so leaves the fine density invariant.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from enor.inference.balanced_set import balanced_set, round_length
from enor.inference.normal_scores import NormalScores
from enor.mlda.base_steps import LogDensity
from enor.mlda.chain import ChainState, Draws
from enor.mlda.transition import Position, locate
from enor.support.arrays import Array


class Round(NamedTuple):
    """One balanced set, and where in it the chain is."""

    points: Array
    coarse: Array  # log densities
    fine: Array  # NaN until a point is offered
    place: int = 0


@dataclass(frozen=True, eq=False)
class BalancedState(ChainState):
    round: Round | None = None


@dataclass(frozen=True, eq=False)
class BalancedChain:
    """Makes the draws after a burn-in of `tune` draws."""

    scores: NormalScores
    fine: LogDensity
    tune: int

    def advance(self, state: ChainState, count: int) -> tuple[BalancedState, Draws]:
        position, rows = state.position, []
        current = state.round if isinstance(state, BalancedState) else None
        for draw in range(state.draw, state.draw + count):
            if current is None or self._made_in_round(draw, position.x) == 0:
                current = self._round(state.seed, draw, position.x)
                current.fine[0] = position.log_densities[-1]
            offered = (current.place + 1) % len(current.points)
            current = self._moved(np.random.default_rng([state.seed, draw]), current)
            points, coarse, fine, place = current
            position = Position(points[place], (coarse[place], fine[place]))
            rows.append(
                (points[place], fine[place], (1, 1), (1, place == offered), points[offered], fine[offered])
            )
        draws = Draws(*map(np.array, zip(*rows, strict=True)))
        return BalancedState(position, state.tuning, state.seed, state.draw + count, current), draws

    def skip(self, state: ChainState, made: Array) -> BalancedState:
        """Return the state after the draws `made`, which follow the burn-in, without making them again."""
        end, position = state.draw + len(made), locate((self.scores.level, self.fine), made[-1])
        in_round = self._made_in_round(end, position.x)
        current = self._round(state.seed, end - in_round, np.vstack([state.position.x, made])[-1 - in_round])
        # The nearest, since another processor rounds otherwise.
        offsets = (current.points - position.x) @ self.scores.level.whitening
        place = int(np.square(offsets).sum(axis=1).argmin())
        current.fine[place] = position.log_densities[-1]
        return BalancedState(position, state.tuning, state.seed, end, current._replace(place=place))

    def _made_in_round(self, draw: int, x: Array) -> int:
        return (draw - self.tune) % round_length(x.size)

    def _round(self, seed: int, draw: int, x: Array) -> Round:
        scores = balanced_set(np.random.default_rng([seed, draw, 1]), self.scores.of(x))
        points, coarse = self.scores.points(scores)
        points[0] = x
        return Round(points, coarse, np.full(len(points), math.nan))

    def _moved(self, rng: np.random.Generator, current: Round) -> Round:
        """Go on to the next point that the fine level accepts. At worst that is the chain's own."""
        points, coarse, fine, place = current._replace(fine=current.fine.copy())
        threshold = fine[place] - coarse[place] - rng.standard_exponential()
        for offered in (place + np.arange(1, len(points))) % len(points):
            if math.isnan(fine[offered]):
                (fine[offered],) = locate((self.fine,), points[offered]).log_densities
            if fine[offered] - coarse[offered] > threshold:
                return Round(points, coarse, fine, int(offered))
        return Round(points, coarse, fine, place)
