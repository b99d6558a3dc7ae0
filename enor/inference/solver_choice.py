"""Picks the fastest solver whose differences of ln L stay true to those in float64."""

import math
from collections.abc import Callable

import numpy as np

from enor.model.solvers.ensemble import FLOAT64, SolverChoice
from enor.problem import Problem
from enor.support.arrays import Array

# Thousands of draws span about eight standard deviations of the error, and must stay within 0.05.
_LARGEST_ERROR_SD = 0.004


def candidate_solvers(problem: Problem, nor: Array) -> list[SolverChoice]:
    """Return the solvers that may serve near the NOR kernel, fastest first."""
    if problem.likelihood.needs_float64:
        return [FLOAT64]
    if problem.model.damping:
        return problem.observations.solvers(
            math.inf, with_short_strides=False
        )  # strides need a lossless model
    top = math.sqrt(problem.model.omega_squared(problem.model.weights(nor)).max())
    # Only with an automatic ε, since a resumed run of format 1 must choose the solver that it chose before.
    return problem.observations.solvers(top, with_short_strides=problem.likelihood.automatic)


def first_accurate(candidates: list[SolverChoice], values: Callable[[SolverChoice], Array]) -> SolverChoice:
    """Return the first candidate whose `values` of the log posterior agree with those in float64."""
    if candidates == [FLOAT64]:
        return FLOAT64
    exact = values(FLOAT64)
    accurate = (each for each in candidates[:-1] if np.std(values(each) - exact, ddof=1) < _LARGEST_ERROR_SD)
    return next(accurate, FLOAT64)
