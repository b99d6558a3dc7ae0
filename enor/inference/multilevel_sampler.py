"""How MLDA is set up for the ENOR posterior: its levels, its starts and its base step."""

from dataclasses import dataclass, replace

import numpy as np

from enor.inference.direct_step import DirectStep
from enor.inference.options import SamplerOptions
from enor.inference.posterior import FinePosterior
from enor.inference.quadratic_level import QuadraticLevel, refit
from enor.mlda.base_steps import BaseStep, DEMetropolisZ, RandomWalk
from enor.mlda.chain import (
    FIRST_REACH,
    ChainState,
    Draws,
    Tuning,
    advance,
    skip,
    start_chain,
    with_new_coarse_levels,
)
from enor.mlda.transition import Hierarchy
from enor.support.arrays import Array
from enor.support.seeds import Stream, generator

START_DISPERSION = 3.0  # in posterior standard deviations, along every axis at once


@dataclass(frozen=True, eq=False)
class MultilevelSampler:
    """Everything that a worker needs to start or advance a chain."""

    fine: FinePosterior
    options: SamplerOptions
    first_coarse: QuadraticLevel
    refits: bool = True  # whether the burn-in corrects the coarse level
    refitted: QuadraticLevel | None = None

    @property
    def coarse(self) -> QuadraticLevel:
        return self.refitted or self.first_coarse

    @property
    def hierarchy(self) -> Hierarchy:
        steps = 1 if self.options.base == "direct" else self.options.subchain
        return Hierarchy((self.coarse, self.fine), (steps,))

    def start(self, chain: int) -> ChainState:
        rng = generator(self.options.seed, Stream.CHAIN, chain)
        theta = over_dispersed(self.fine, self.coarse, rng)
        return start_chain(self.hierarchy, Tuning(self._base_step(rng), reach=FIRST_REACH), theta, rng)

    def advance(self, state: ChainState, count: int, tune: bool) -> tuple[ChainState, Draws]:
        return advance(self.hierarchy, state, count, tune=tune)

    def skip(self, state: ChainState, made: Array) -> ChainState:
        return skip(self.hierarchy, state, made)

    @property
    def adaptation_points(self) -> list[int]:
        """The draws at which all chains wait for `adapted`, none after the burn-in."""
        tune = self.options.tune
        return sorted({tune // 6, tune // 2, tune} - {0}) if self.refits else []

    def adapted(
        self, states: list[ChainState], burn_in: Draws
    ) -> tuple["MultilevelSampler", list[ChainState]]:
        """Refit the coarse level on the fine evaluations that all chains have made so far."""
        coarse = refit(self.first_coarse, self.fine.prior, burn_in.proposal, burn_in.proposal_log_density)
        sampler = replace(self, refitted=coarse)
        return sampler, [sampler._on_new_level(state) for state in states]

    def _on_new_level(self, state: ChainState) -> ChainState:
        tuning = state.tuning
        if isinstance(tuning.base, RandomWalk):
            tuning = replace(tuning, base=replace(tuning.base, axes=self.coarse.confined_axes))
        elif isinstance(tuning.base, DirectStep):
            tuning = replace(tuning, base=DirectStep(self.coarse))
        return with_new_coarse_levels(self.hierarchy, replace(state, tuning=tuning))

    def _base_step(self, rng: np.random.Generator) -> BaseStep:
        if self.options.base == "direct":
            return DirectStep(self.coarse)
        if self.options.base == "random_walk":
            return RandomWalk(self.coarse.confined_axes)
        return DEMetropolisZ.around(self.coarse.centre, self.coarse.confined_axes, rng)


def over_dispersed(fine: FinePosterior, level: QuadraticLevel, rng: np.random.Generator) -> Array:
    """Return a start that lies well outside the posterior's bulk, so that R̂ can tell if chains mix."""
    centre, axes = level.centre, level.confined_axes
    for attempt in range(400):
        spread = START_DISPERSION * 0.5 ** (attempt // 40)
        theta = centre + spread * rng.standard_normal(len(axes)) @ axes
        if fine.prior.box.holds(theta) and fine.allows(theta):
            return theta
    return centre
