"""Step 1b: the size of the error that suits the NOR kernel, which centres and bounds the prior."""

from functools import partial

import numpy as np

from enor.arrays import Array
from enor.execution import Mapper, map_here
from enor.inference.posterior import Box, FinePosterior, PriorDensity
from enor.inference.solver_choice import candidate_solvers
from enor.problem import Problem

_WIDE_HALF_WIDTH = 1.5


def initial_posterior(problem: Problem, nor: Array, map_: Mapper = map_here) -> FinePosterior:
    """Fit the error model at the NOR kernel, and return the posterior whose prior is centred on both."""
    solver = candidate_solvers(problem, nor)[0]
    (best,) = map_(partial(problem.likelihood.best_error_parameters, problem, nor), [solver])
    bounds = [
        problem.prior.bounds_of(name) or (value - _WIDE_HALF_WIDTH, value + _WIDE_HALF_WIDTH)
        for name, value in zip(problem.error.parameters, best, strict=True)
    ]
    (low, high), unbounded = np.transpose(bounds), np.full(nor.size, np.inf)
    box = Box(np.append(-unbounded, low), np.append(unbounded, high))
    prior = PriorDensity(nor, problem.prior.sd * problem.model.unit, box, box.clip(np.append(nor, best)))
    return FinePosterior(problem, prior, solver)
