"""How MLDA is set up for the ENOR posterior: its levels, its starts and its base step."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from enor.execution import Mapper
from enor.inference.balanced_chain import BalancedChain
from enor.inference.direct_step import DirectStep
from enor.inference.normal_scores import NormalScores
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
# The sd of fine − coarse above which the coarse level is refitted on further points: at first, and then again.
_MISFIT_LIMITS = 0.25, 0.1, 0.1
_FURTHER_POINTS = 72


@dataclass(frozen=True, eq=False)
class MultilevelSampler:
    """Everything that a worker needs to start or advance a chain."""

    fine: FinePosterior
    options: SamplerOptions
    first_coarse: QuadraticLevel
    refits: bool = True  # whether the burn-in corrects the coarse level
    refitted: QuadraticLevel | None = None
    misfit: float = 0.0  # of the level before the latest refit, at the points that were new to it

    @property
    def coarse(self) -> QuadraticLevel:
        return self.refitted or self.first_coarse

    @property
    def hierarchy(self) -> Hierarchy:
        steps = self.options.subchain if self.options.has_subchain else 1
        return Hierarchy((self.coarse, self.fine), (steps,))

    def start(self, chain: int) -> ChainState:
        rng = generator(self.options.seed, Stream.CHAIN, chain)
        theta = over_dispersed(self.fine, self.coarse, rng)
        return start_chain(self.hierarchy, Tuning(self._base_step(rng), reach=FIRST_REACH), theta, rng)

    def advance(self, state: ChainState, count: int, tune: bool) -> tuple[ChainState, Draws]:
        if self.options.is_balanced and not tune:
            return self._balanced.advance(state, count)
        return advance(self.hierarchy, state, count, tune=tune)

    def skip(self, state: ChainState, made: Array) -> ChainState:
        if self.options.is_balanced:
            return self._balanced.skip(state, made)
        return skip(self.hierarchy, state, made)

    @property
    def _balanced(self) -> BalancedChain:
        return BalancedChain(NormalScores(self.coarse), self.fine, self.options.tune)

    @property
    def adaptation_points(self) -> list[int]:
        """The draws at which all chains wait for `adapted`, none after the burn-in."""
        tune = self.options.tune
        return sorted({tune // 6, tune // 2, tune} - {0}) if self.refits else []

    def adapted(
        self, states: list[ChainState], burn_in: Draws
    ) -> tuple["MultilevelSampler", list[ChainState]]:
        """Refit the coarse level on the fine evaluations that all chains have made so far."""
        made = len(burn_in.proposal) // len(states)
        is_new = np.arange(len(burn_in.proposal)) % made >= made // 2
        return self._refitted(states, burn_in.proposal, burn_in.proposal_log_density, is_new)

    def refined(
        self, states: list[ChainState], burn_in: Draws, map_: Mapper
    ) -> tuple["MultilevelSampler", list[ChainState], int]:
        """Refit on further points where the short burn-in has left a poor level. Also return how many."""
        sampler, thetas, densities = self, burn_in.proposal, burn_in.proposal_log_density
        rng = generator(self.options.seed, Stream.REFIT, 0)
        for limit in _MISFIT_LIMITS:
            if sampler.misfit <= limit:
                break
            scores = rng.standard_normal((_FURTHER_POINTS, thetas.shape[1]))
            points, _ = NormalScores(sampler.coarse).points(scores)
            thetas, densities = (
                np.vstack([thetas, points]),
                np.append(densities, map_(self.fine, list(points))),
            )
            is_new = np.arange(len(thetas)) >= len(thetas) - len(points)
            ((sampler, states),) = map_(partial(sampler._refitted, states, thetas, densities), [is_new])
        return sampler, states, len(thetas) - len(burn_in.proposal)

    def _refitted(
        self, states: list[ChainState], thetas: Array, densities: Array, is_new: Array
    ) -> tuple["MultilevelSampler", list[ChainState]]:
        judged = is_new & np.isfinite(densities)
        errors = densities[judged] - [self.coarse(theta) for theta in thetas[judged]]
        coarse = refit(self.first_coarse, self.fine.prior, thetas, densities)
        sampler = replace(self, refitted=coarse, misfit=float(errors.std()) if errors.size else 0.0)
        return sampler, [sampler._on_new_level(state) for state in states]

    def _on_new_level(self, state: ChainState) -> ChainState:
        tuning = state.tuning
        if isinstance(tuning.base, RandomWalk):
            tuning = replace(tuning, base=replace(tuning.base, axes=self.coarse.confined_axes))
        elif isinstance(tuning.base, DirectStep):
            tuning = replace(tuning, base=DirectStep(self.coarse))
        return with_new_coarse_levels(self.hierarchy, replace(state, tuning=tuning))

    def _base_step(self, rng: np.random.Generator) -> BaseStep:
        if not self.options.has_subchain:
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
