"""A chain as a value that can be advanced a few draws at a time, in any process."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from enor.mlda.base_steps import BaseStep
from enor.mlda.transition import Hierarchy, Position, StepInfo, locate, step
from enor.support.arrays import Array

FIRST_REACH = 4
_REACH_GROWTH, _REACH_CUT = 1.5, 0.5


@dataclass(frozen=True, eq=False)
class Tuning:
    """What the burn-in adapts, between subchains and never within one."""

    base: BaseStep
    iteration: int = 0
    # Far out in the tails the levels disagree, and the end of a long subchain would always be
    # rejected. So during the burn-in, subchains are capped at this length.
    reach: float = math.inf


@dataclass(frozen=True, eq=False)
class ChainState:
    """Everything that the next draw depends on, so that stopping and going on changes nothing."""

    position: Position
    tuning: Tuning
    seed: int
    draw: int = 0  # each draw has its own random stream, so a chain can be taken up at any of them

    def moved_to(self, x: Array) -> "ChainState":
        """Return the state at a point that differs only by rounding, and so has the same densities."""
        return replace(self, position=self.position._replace(x=x))


class Draws(NamedTuple):
    """A stretch of one chain; the first axis of each array counts draws."""

    x: Array
    log_density: Array
    proposed: Array  # (draws, levels)
    accepted: Array  # (draws, levels)
    proposal: Array  # what the finest level judged, or NaN
    proposal_log_density: Array


def start_chain(hierarchy: Hierarchy, tuning: Tuning, x: Array, rng: np.random.Generator) -> ChainState:
    return ChainState(checked_position(hierarchy, x), tuning, int(rng.integers(2**63)))


def checked_position(hierarchy: Hierarchy, x: Array) -> Position:
    position = locate(hierarchy.levels, x)
    if position.log_densities[-1] == -math.inf:
        raise ValueError("The fine level's density is zero or not finite at the chain's position.")
    if -math.inf in position.log_densities:
        level = position.log_densities.index(-math.inf)
        raise ValueError(
            f"The density of level {level} (0 is the coarsest) is zero or not finite at the chain's "
            "position. Every coarse level must be positive wherever the fine one is."
        )
    return position


def tuning_step(
    rng: np.random.Generator, hierarchy: Hierarchy, tuning: Tuning, position: Position
) -> tuple[Position, Tuning, StepInfo]:
    """Make one draw of the burn-in, and the tuning that follows from it."""
    subchains = hierarchy.subchains
    reach = tuning.reach
    if subchains and reach < math.inf:
        reach = min(reach, subchains[0])
        hierarchy = hierarchy._replace(subchains=(round(reach), *subchains[1:]))
    # In a tail that a coarse level underrates, delayed acceptance would refuse every way back.
    sure_gain = 3 + math.sqrt(position.x.size)
    position, info = step(rng, hierarchy, tuning.base, position, sure_gain)
    rejected = info.proposed[-1] > info.accepted[-1]
    reach = max(1.0, reach * (_REACH_CUT if rejected else _REACH_GROWTH))
    base = tuning.base.adapted(info.path, info.accepted[0] / info.proposed[0], tuning.iteration)
    return position, Tuning(base, tuning.iteration + 1, reach), info


def advance(hierarchy: Hierarchy, state: ChainState, count: int, *, tune: bool) -> tuple[ChainState, Draws]:
    """Make `count` more draws. With `tune` the chain adapts, and its draws are not from the target."""
    position, tuning = state.position, state.tuning
    nothing = Position(np.full_like(position.x, np.nan), (np.nan,))
    rows = []
    for draw in range(state.draw, state.draw + count):
        rng = np.random.default_rng([state.seed, draw])
        if tune:
            position, tuning, info = tuning_step(rng, hierarchy, tuning, position)
        else:
            position, info = step(rng, hierarchy, tuning.base, position)
        judged = info.proposal or nothing
        rows.append(
            (
                position.x,
                position.log_densities[-1],
                info.proposed,
                info.accepted,
                judged.x,
                judged.log_densities[-1],
            )
        )
    draws = Draws(*map(np.array, zip(*rows, strict=True)))
    return ChainState(position, tuning, state.seed, state.draw + count), draws


def skip(hierarchy: Hierarchy, state: ChainState, made: Array) -> ChainState:
    """Return the state after the untuned draws `made`, without making them again."""
    position = checked_position(hierarchy, made[-1])
    return replace(state, position=position, draw=state.draw + len(made))


def with_new_coarse_levels(hierarchy: Hierarchy, state: ChainState) -> ChainState:
    """Recompute the cached coarse densities, as must follow any change of a coarse level."""
    x, densities = state.position
    coarse = locate(hierarchy.levels[:-1], x).log_densities
    return replace(state, position=Position(x, (*coarse, densities[-1])))
