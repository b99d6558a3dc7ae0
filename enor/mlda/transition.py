"""One transition of multilevel delayed acceptance (Lykkegaard et al., 2023).

The finest density is left invariant whatever the coarser ones are, provided that each is
positive wherever the finest is. Good coarse levels only make the chain faster.
"""

import math
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from enor.mlda.base_steps import BaseStep, LogDensity, ReversibleStep, Walk
from enor.support.arrays import Array


@runtime_checkable
class WalksItself(Protocol):
    """A coarsest level so cheap that it pays to run `metropolis_walk` in compiled code."""

    def walk(self, x: Array, log_density: float, increments: Array, thresholds: Array) -> Walk: ...


class Hierarchy(NamedTuple):
    levels: tuple[LogDensity, ...]  # coarsest first
    subchains: tuple[int, ...]  # steps on each level but the finest, per proposal to the next


class Position(NamedTuple):
    x: Array
    log_densities: tuple[float, ...]  # coarsest first


class StepInfo(NamedTuple):
    proposed: Array  # per level; a subchain that did not move proposes nothing
    accepted: Array  # per level
    path: Array  # every point that the coarsest level visited
    judged: list[Position]  # by any level above the coarsest, with the densities up to that level

    @property
    def proposal(self) -> Position | None:
        """What the finest level judged."""
        return self.judged[-1] if self.judged and self.proposed[-1] else None


def locate(levels: tuple[LogDensity, ...], x: Array) -> Position:
    return Position(x, tuple(_evaluate(level, x) for level in levels))


def step(
    rng: np.random.Generator,
    hierarchy: Hierarchy,
    base: BaseStep,
    position: Position,
    sure_gain: float = math.inf,
) -> tuple[Position, StepInfo]:
    """Advance the finest chain by one draw. Needs finite densities at `position`.

    A level always accepts a rise of more than `sure_gain`, which if finite spoils the invariance.
    """
    levels, subchains = hierarchy
    proposed, accepted = np.zeros((2, len(levels)), dtype=np.int64)
    paths: list[Array] = []
    judged: list[Position] = []

    def run(level: int, current: Position, count: int) -> Position:
        """Take `count` steps on `level`; the result carries the densities up to that level."""
        if level == 0:
            walk = _walk(rng, levels[0], base, current, count)
            proposed[0] += count
            accepted[0] += walk.accepted
            paths.append(walk.path)
            return Position(walk.path[-1].copy(), (walk.log_density,)) if walk.accepted else current
        for _ in range(count):
            end = run(level - 1, current, subchains[level - 1])
            if end is current:
                continue
            proposal = Position(end.x, (*end.log_densities, _evaluate(levels[level], end.x)))
            judged.append(proposal)
            proposed[level] += 1
            passes = -rng.standard_exponential() < log_acceptance_ratio(current, proposal, level)
            if passes or proposal.log_densities[level] > current.log_densities[level] + sure_gain:
                accepted[level] += 1
                current = proposal
        return current

    new_position = run(len(levels) - 1, position, 1)
    return new_position, StepInfo(proposed, accepted, np.concatenate(paths), judged)


def log_acceptance_ratio(current: Position, proposal: Position, level: int) -> float:
    """Return this level's log density ratio, less the one that the level below already applied."""
    old, new = current.log_densities, proposal.log_densities
    return (new[level] - old[level]) - (new[level - 1] - old[level - 1])


def metropolis_walk(
    density: LogDensity, x: Array, log_density: float, increments: Array, thresholds: Array
) -> Walk:
    """Take each increment whose gain in log density exceeds its threshold, ln of a uniform."""
    path, accepted = np.empty_like(increments), 0
    for i, threshold in enumerate(thresholds):
        candidate = x + increments[i]
        candidate_density = _evaluate(density, candidate)
        if candidate_density - log_density > threshold:
            x, log_density, accepted = candidate, candidate_density, accepted + 1
        path[i] = x
    return Walk(path, log_density, accepted)


def _walk(rng: np.random.Generator, density: LogDensity, base: BaseStep, start: Position, count: int) -> Walk:
    if isinstance(base, ReversibleStep):
        return base.walk(rng, density, start.x, start.log_densities[0], count)
    plan = (start.x, start.log_densities[0], base.increments(rng, count), -rng.standard_exponential(count))
    return density.walk(*plan) if isinstance(density, WalksItself) else metropolis_walk(density, *plan)


def _evaluate(density: LogDensity, x: Array) -> float:
    """Return the log density. A value that is not finite counts as impossible, so that it is rejected."""
    value = float(density(x))
    return value if math.isfinite(value) else -math.inf
