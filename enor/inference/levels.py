"""Step 2a: the cheap coarse level that screens proposals for the fine one.

The paper's own level and bounds are in `stepwise_level`. The default is `quadratic_level` in its place.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from enor.execution import Mapper, map_here
from enor.inference.field_inference import FieldPosterior
from enor.inference.inferred_length import InferredLength, inferred_length
from enor.inference.options import SamplerOptions
from enor.inference.posterior import FinePosterior, PriorDensity
from enor.inference.quadratic_level import QuadraticLevel, expand_about_mode
from enor.inference.solver_choice import candidate_solvers, first_accurate
from enor.inference.stepwise_level import match_bounds, stepwise_level, stepwise_posterior
from enor.model.solvers.ensemble import SolverChoice
from enor.support.arrays import Array

_PROBES = 10


class Levels(NamedTuple):
    fine: FinePosterior
    coarse: QuadraticLevel
    expansion: QuadraticLevel  # of the fine level about its mode; the coarse level unless that is stepwise
    evaluations: int  # that steps 1b and 2a took
    length: InferredLength | None = None  # if the draws get their l_gp from the field

    @property
    def stored_prior(self) -> PriorDensity:
        return self.length.widened(self.fine.prior) if self.length else self.fine.prior


def build_levels(
    fine: FinePosterior, options: SamplerOptions, map_: Mapper = map_here, field: FieldPosterior | None = None
) -> Levels:
    """Narrow the prior's bounds if it asks for that, build the coarse level, and choose the solver."""
    counts = [1]

    def counted(function: Callable[[Any], Any], points: Sequence[Any]) -> list[Any]:
        counts.append(len(points))
        return map_(function, points)

    stepwise = None
    if fine.problem.prior.matched:
        stepwise = match_bounds(fine, options, counted)
        fine = replace(fine, prior=stepwise.prior)
    coarse = expansion = expand_about_mode(fine, counted, informed_only=options.is_balanced)
    if options.coarse == "stepwise":
        coarse = stepwise_level(stepwise or stepwise_posterior(fine, options, counted), counted)
    fine = replace(fine, solver=_accurate_solver(fine, expansion, counted))
    length = inferred_length(field, fine, expansion.centre, counted) if field else None
    return Levels(fine, coarse, expansion, sum(counts), length)


def _accurate_solver(fine: FinePosterior, expansion: QuadraticLevel, map_: Mapper) -> SolverChoice:
    """Try the solvers at points that are spread like the posterior."""
    axes = expansion.confined_axes
    z = np.random.default_rng(0).standard_normal((_PROBES, len(axes)))
    probes = list(fine.prior.box.clip(expansion.centre + z @ axes))

    def values(solver: SolverChoice) -> Array:
        return np.array(map_(replace(fine, solver=solver).value, probes))

    return first_accurate(candidate_solvers(fine.problem, fine.prior.nor), values)
