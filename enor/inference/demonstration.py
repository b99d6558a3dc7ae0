"""A few real MLDA draws with all their workings kept, to be shown one at a time."""

import math
from typing import NamedTuple

import numpy as np

from enor.inference.levels import Levels
from enor.mlda.base_steps import RandomWalk
from enor.mlda.transition import Hierarchy, locate, step
from enor.support.arrays import Array

DRAWS, SUBCHAIN = 40, 100
_CLOUD_POINTS = 600


class Step(NamedTuple):
    start: Array
    path: Array  # of the coarse subchain
    proposal: Array
    fine_gain: float  # in the log density, from the start to the proposal
    coarse_gain: float
    accepted: bool

    @property
    def probability(self) -> float:
        return math.exp(min(0, self.fine_gain - self.coarse_gain))


class Demonstration(NamedTuple):
    """An MLDA chain and a single-level one, with the same start, step size and fine evaluations."""

    cloud: Array  # draws from the coarse level
    multilevel: list[Step]
    single: list[Step]


def demonstrate(levels: Levels, seed: int) -> Demonstration:
    """Make the draws of both chains. The coarse level is not refitted, so that some are rejected."""
    fine, coarse = levels.fine, levels.coarse
    rng, base = np.random.default_rng(seed), RandomWalk(coarse.confined_axes)
    cloud = coarse.centre + rng.standard_normal((_CLOUD_POINTS, len(base.axes))) @ base.axes
    position, multilevel = locate((coarse, fine), cloud[0]), list[Step]()
    while len(multilevel) < DRAWS:
        after, info = step(rng, Hierarchy((coarse, fine), (SUBCHAIN,)), base, position)
        if info.proposal is not None:
            coarse_gain, fine_gain = np.subtract(info.proposal.log_densities, position.log_densities)
            multilevel.append(
                Step(position.x, info.path, info.proposal.x, fine_gain, coarse_gain, after is not position)
            )
        position = after

    x, density, single = cloud[0], fine(cloud[0]), []
    for increment in base.increments(rng, DRAWS):
        gain = fine(x + increment) - density
        single.append(
            Step(x, np.empty((0, x.size)), x + increment, gain, 0, gain > -rng.standard_exponential())
        )
        if single[-1].accepted:
            x, density = x + increment, density + gain
    return Demonstration(cloud, multilevel, single)
