"""Step 1b: the size of the error that suits the NOR kernel, which centres and bounds the prior."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from enor.execution import Mapper, map_here
from enor.inference.nor import fit_nor
from enor.inference.posterior import Box, FinePosterior, PriorDensity
from enor.inference.solver_choice import candidate_solvers
from enor.model.solvers.ensemble import SolverChoice
from enor.problem import Problem
from enor.support.arrays import Array
from enor.support.caching import cached

_WIDE_HALF_WIDTH, _NARROW_HALF_WIDTH = 1.5, 0.2
_KERNEL_ERROR = "sigma_dispersion"
NO_FIELD = -18.0  # the ln σ_gp of a bar whose waves show none
_LEAST_GAIN = 0.02  # the share of the loss that a field must explain


def initial_posterior(problem: Problem, nor: Array, map_: Mapper = map_here) -> FinePosterior:
    """Fit the error model at the NOR kernel, and return the posterior whose prior is centred on both."""
    solver = candidate_solvers(problem, nor)[0]
    # Lifted short waves miss the harmonics of the mean cell's waves, which is no error of dispersion.
    fitted = (
        fit_nor(replace(problem, prior=replace(problem.prior, lift=None)), map_)
        if problem.prior.lift
        else nor
    )
    ((problem, best),) = map_(partial(_fit_error_model, problem, nor, fitted), [solver])
    bounds = [
        problem.prior.bounds_of(name) or (value - _WIDE_HALF_WIDTH, value + _WIDE_HALF_WIDTH)
        for name, value in zip(problem.error.parameters, best, strict=True)
    ]
    (low, high), unbounded = np.transpose(bounds), np.full(nor.size, np.inf)
    box = Box(np.append(-unbounded, low), np.append(unbounded, high))
    prior = PriorDensity(nor, problem.prior.sd * problem.model.unit, box, box.clip(np.append(nor, best)))
    return FinePosterior(problem, prior, solver)


def best_size(problem: Problem, theta: Array, solver: SolverChoice) -> float:
    """Return the logarithm of the error's size that suits the rest of θ best."""
    count = problem.model.free_count
    others = dict(zip(problem.error.parameters[1:], theta[count + 1 :], strict=True))
    held = _with_bounds(problem, {name: (value, value) for name, value in others.items()})
    return float(problem.likelihood.best_error_parameters(held, theta[:count], solver)[0])


def _fit_error_model(
    problem: Problem, nor: Array, fitted: Array, solver: SolverChoice
) -> tuple[Problem, Array]:
    """Return the problem with all that this step settles, and the best parameters of the error model."""
    kernel_data, bounds = problem.prior.kernel_data, problem.prior.bounds_of(_KERNEL_ERROR)
    held, size_name = problem, problem.error.parameters[0]
    if kernel_data is not None and bounds is not None:
        # Over a short time the two errors look alike, so the kernel's is measured where it is the only one.
        # Each load counts by its size, or the long waves, which travel farthest, would get too little.
        likelihood = replace(problem.likelihood, relative_weights=False)
        alone = Problem(kernel_data, problem.model, problem.error.with_l_gp(1.0), likelihood)
        value = _kernel_error(alone, tuple(fitted), bounds, solver)
        held = _with_bounds(problem, {_KERNEL_ERROR: (value, value)})
        problem = _with_bounds(
            problem, {_KERNEL_ERROR: (value - _NARROW_HALF_WIDTH, value + _NARROW_HALF_WIDTH)}
        )
    best = problem.likelihood.best_error_parameters(held, nor, solver)
    if held is not problem and not problem.prior.bounds_of(size_name):
        loss, without = (
            -problem.log_likelihood(np.r_[nor, size, best[1:]], solver) for size in (best[0], NO_FIELD)
        )
        if without - loss < _LEAST_GAIN * loss:
            # The posterior of ln σ_gp would be a plateau that ends in a cliff, which no quadratic follows.
            problem, best[0] = _with_bounds(problem, {size_name: (NO_FIELD - 1, NO_FIELD + 1)}), NO_FIELD
    likelihood = problem.likelihood.adjusted(problem, np.append(nor, best), solver)
    return replace(problem, likelihood=likelihood), best


@cached
def _kernel_error(
    problem: Problem, nor: tuple[float, ...], bounds: tuple[float, float], solver: SolverChoice
) -> float:
    others = np.zeros(len(problem.error.parameters) - 2)  # of a field that is absent here

    def loss(ln_size: float) -> float:
        return -problem.log_likelihood(np.array([*nor, NO_FIELD, ln_size, *others]), solver)

    return float(minimize_scalar(loss, bounds=bounds, options={"xatol": 0.02}).x)


def _with_bounds(problem: Problem, new: dict[str, tuple[float, float]]) -> Problem:
    bounds = {name: (low, high) for name, low, high in problem.prior.bounds} | new
    return replace(
        problem, prior=replace(problem.prior, bounds=tuple((name, *b) for name, b in bounds.items()))
    )
