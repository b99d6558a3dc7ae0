"""Picks the fastest solver whose differences of ln L stay true to those in float64."""

import math
from collections.abc import Callable

import numpy as np

from enor.arrays import Array
from enor.model.solvers.ensemble import FLOAT32, FLOAT64, SolverChoice
from enor.model.solvers.multistep_plan import SHORT_TURN, stride_length
from enor.problem import Problem

# Thousands of draws span about eight standard deviations of the error, and must stay within 0.05.
_LARGEST_ERROR_SD = 0.004
_SHORTEST_USEFUL_STRIDE = 5


def candidate_solvers(problem: Problem, nor: Array) -> list[SolverChoice]:
    """Return the solvers that may serve near the NOR kernel, fastest first."""
    if problem.likelihood.needs_float64:
        return [FLOAT64]
    model, steps = problem.model, problem.observations.steps - 1
    top = math.sqrt(model.omega_squared(model.weights(nor)).max())
    multistep = [SolverChoice("leap", top), SolverChoice("leap", 1.35 * top)]
    if problem.likelihood.automatic:
        # Only here, since a resumed run of format 1 must choose the solver that it chose before.
        multistep.append(SolverChoice("leap", top, SHORT_TURN))
    multistep = [
        each
        for each in multistep
        if stride_length(each.top_frequency, model.grid.dt, steps, each.turn) >= _SHORTEST_USEFUL_STRIDE
    ]
    return [*multistep, FLOAT32, FLOAT64]


def first_accurate(candidates: list[SolverChoice], values: Callable[[SolverChoice], Array]) -> SolverChoice:
    """Return the first candidate whose `values` of the log posterior agree with those in float64."""
    if candidates == [FLOAT64]:
        return FLOAT64
    exact = values(FLOAT64)
    accurate = (each for each in candidates[:-1] if np.std(values(each) - exact, ddof=1) < _LARGEST_ERROR_SD)
    return next(accurate, FLOAT64)
