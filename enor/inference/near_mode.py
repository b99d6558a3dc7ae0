"""A point near the posterior's mode, for a small part of the cost of the mode itself.

The mode's kernel hardly depends on l_gp. So it is found once for each bar, with a small ensemble at a
middling l_gp, and another l_gp needs only the size of the error.
"""

from dataclasses import replace

import numpy as np

from enor.execution import Mapper
from enor.inference.error_size import initial_posterior
from enor.inference.likelihoods import AbcLikelihood
from enor.inference.minimise import Minimiser
from enor.problem import Problem
from enor.support.arrays import Array
from enor.support.caching import Recent

_MEMBERS, _L_GPS_IN_THE_BAR = 4, 16
_FIRST_STEP, _NUDGE, _TOLERANCE = 0.02, 0.5, 1.0
_kernels: Recent[Problem, Array] = Recent(256)


def known_mode_kernel(problem: Problem) -> Array | None:
    return _kernels.get(_reduced(problem))


def mode_kernel(problem: Problem, nor: Array, map_: Mapper) -> Array:
    if (kernel := known_mode_kernel(problem)) is None:
        posterior = initial_posterior(_reduced(problem), nor, map_)
        start, first = posterior.prior.start, min(_FIRST_STEP * problem.model.unit, posterior.prior.sd)
        axes = np.diag(np.append(np.full(nor.size, first), np.full(start.size - nor.size, _FIRST_STEP)))
        try:
            kernel = Minimiser(posterior, _NUDGE, map_).descend(start, axes[: nor.size + 1], _TOLERANCE)[0]
        except FloatingPointError:
            kernel = nor
        kernel = _kernels[_reduced(problem)] = kernel[: nor.size]
    return kernel


def _reduced(problem: Problem) -> Problem:
    likelihood = problem.likelihood
    if isinstance(likelihood, AbcLikelihood):
        likelihood = replace(likelihood, members=min(likelihood.members, _MEMBERS))
    error = problem.error.with_l_gp(problem.model.grid.length / _L_GPS_IN_THE_BAR)
    return replace(problem, error=error, likelihood=likelihood)
