"""Carries an l_gp that was inferred from the field into the draws.

The chains run at its median. Each draw then takes an l_gp of its own from the field's posterior, and
its σ_gp moves to what suits that l_gp. So the draws are a mixture of runs at fixed l_gp.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from enor.execution import Mapper
from enor.inference.error_size import best_size
from enor.inference.field_inference import FieldPosterior
from enor.inference.multilevel_sampler import MultilevelSampler
from enor.inference.posterior import Box, FinePosterior, PriorDensity
from enor.inference.single_level_sampler import SingleLevelSampler
from enor.mlda.chain import Draws
from enor.problem import Problem
from enor.support.arrays import Array
from enor.support.seeds import Stream, generator

_QUANTILES = np.array([0.001, 0.1, 0.5, 0.9, 0.999])  # at which σ_gp is fitted


@dataclass(frozen=True, eq=False)
class InferredLength:
    """Maps between the chains' θ and the stored one, which ends with ln l_gp."""

    field: FieldPosterior
    shifts: Array  # of ln σ_gp, at the `_QUANTILES` of l_gp
    size_index: int  # of ln σ_gp in θ

    def stored(self, theta: Array, ln_l_gp: float) -> Array:
        return np.append(self._shifted(theta, ln_l_gp, 1), ln_l_gp)

    def of_chain(self, stored: Array) -> Array:
        return self._shifted(stored[:-1], stored[-1], -1)

    def log_density(self, level: Callable[[Array], float], stored: Array) -> float:
        return level(self.of_chain(stored)) + self.field.log_density(stored[-1])

    def widened(self, prior: PriorDensity) -> PriorDensity:
        """Return the chains' prior with bounds that hold every stored θ."""
        lower, upper = (
            np.append(prior.box.lower, self.field.edges[0]),
            np.append(prior.box.upper, self.field.edges[-1]),
        )
        lower[self.size_index] += self.shifts.min()
        upper[self.size_index] += self.shifts.max()
        return replace(
            prior, box=Box(lower, upper), start=self.stored(prior.start, float(self.field.ln_l_gp(0.5)))
        )

    def _shifted(self, theta: Array, ln_l_gp: float, sign: int) -> Array:
        theta = theta.copy()
        theta[self.size_index] += sign * np.interp(ln_l_gp, self.field.ln_l_gp(_QUANTILES), self.shifts)
        return theta


def at_median(problem: Problem, field: FieldPosterior) -> Problem:
    return replace(problem, error=problem.error.with_l_gp(math.exp(field.ln_l_gp(0.5))))


def inferred_length(field: FieldPosterior, fine: FinePosterior, mode: Array, map_: Mapper) -> InferredLength:
    """Find how σ_gp follows l_gp. It stays put if the user has bounded it."""
    problem, shifts = fine.problem, np.zeros(_QUANTILES.size)
    if not problem.prior.bounds_of("sigma_gp"):
        others = [
            replace(problem, error=problem.error.with_l_gp(l_gp))
            for l_gp in np.exp(field.ln_l_gp(_QUANTILES))
        ]
        sizes = np.array(map_(partial(best_size, theta=mode, solver=fine.solver), others))
        shifts = sizes - sizes[_QUANTILES == 0.5]
    return InferredLength(field, shifts, problem.model.free_count)


@dataclass(frozen=True, eq=False)
class LengthSampler:
    """Wraps a sampler so that its draws are stored ones. A state is a chain's number and its own state."""

    inner: MultilevelSampler | SingleLevelSampler
    length: InferredLength

    @property
    def adaptation_points(self) -> list[int]:
        return self.inner.adaptation_points

    def start(self, chain: int) -> tuple[int, Any]:
        return chain, self.inner.start(chain)

    def advance(self, state: tuple[int, Any], count: int, tune: bool) -> tuple[tuple[int, Any], Draws]:
        (chain, own), field, made = state, self.length.field, []
        for _ in range(count):
            rng = generator(self.inner.options.seed, Stream.L_GP, chain << 32 | own.draw)
            own, draw = self.inner.advance(own, 1, tune)
            x = self.length.stored(draw.x[0], float(field.ln_l_gp(rng.random())))
            # The chain goes on from the rounded value, which is all that a resumed run can know.
            own = own.moved_to(self.length.of_chain(x))
            log_density, proposal = (
                draw.log_density + field.log_density(x[-1]),
                np.append(draw.proposal, x[-1]),
            )
            made.append(draw._replace(x=x[None], log_density=log_density, proposal=proposal[None]))
        return (chain, own), Draws(*map(np.concatenate, zip(*made, strict=True)))

    def skip(self, state: tuple[int, Any], made: Array) -> tuple[int, Any]:
        return state[0], self.inner.skip(state[1], np.array([self.length.of_chain(x) for x in made]))

    def adapted(
        self, states: list[tuple[int, Any]], burn_in: Draws
    ) -> tuple["LengthSampler", list[tuple[int, Any]]]:
        assert isinstance(self.inner, MultilevelSampler)
        inner, own = self.inner.adapted(
            [own for _, own in states], burn_in._replace(proposal=burn_in.proposal[:, :-1])
        )
        return replace(self, inner=inner), list(enumerate(own))

    def refined(
        self, states: list[tuple[int, Any]], burn_in: Draws, map_: Mapper
    ) -> tuple["LengthSampler", list[tuple[int, Any]], int]:
        assert isinstance(self.inner, MultilevelSampler)
        inner, own, count = self.inner.refined(
            [own for _, own in states], burn_in._replace(proposal=burn_in.proposal[:, :-1]), map_
        )
        return replace(self, inner=inner), list(enumerate(own)), count
