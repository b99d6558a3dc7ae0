"""Picks the fastest solver whose log-likelihood differences stay true to float64's."""

import math
from dataclasses import replace

import numpy as np

from enor.arrays import Array
from enor.calibration.likelihood import EXACT, Method
from enor.calibration.minimise import Mapper
from enor.calibration.nor import NorProblem
from enor.calibration.parameters import is_additive
from enor.calibration.posterior import FinePosterior
from enor.calibration.quadratic import Quadratic
from enor.settings import Settings
from enor.surrogate.leap_plan import leap_length

# Thousands of draws span about eight standard deviations of the error, and must stay within 0.05.
_LARGEST_ERROR_SD = 0.004
_PROBES = 10
_SHORTEST_USEFUL_LEAP = 5
# Below this ε, float32's rounding would upset even the search for the mode.
_SMALLEST_EPSILON = 0.03


def candidate_methods(settings: Settings, nor: Array) -> list[Method]:
    """Fastest first."""
    if is_additive(settings) or settings["model.epsilon"] < _SMALLEST_EPSILON:
        return [EXACT]
    problem = NorProblem.of(settings)
    family, steps = problem.family, problem.training.steps - 1
    top = math.sqrt(family.omega_squared(family.weights(nor)).max())
    leaps = [
        Method("leap", top * margin)
        for margin in (1, 1.35)
        if leap_length(top * margin, family.grid.dt, steps) >= _SHORTEST_USEFUL_LEAP
    ]
    return [*leaps, Method("step32"), EXACT]


def accurate_enough(
    fine: FinePosterior, level: Quadratic, methods: list[Method], map_: Mapper
) -> FinePosterior:
    """`fine` with the first of `methods` that passes at points spread like the posterior."""
    if methods[0] == EXACT:
        return replace(fine, method=EXACT)
    axes = level.confined_axes
    z = np.random.default_rng(0).standard_normal((_PROBES, len(axes)))
    probes = fine.prior.box.clip(level.centre + z @ axes)
    exact = np.array(map_(replace(fine, method=EXACT).value, list(probes)))
    for method in methods[:-1]:
        candidate = replace(fine, method=method)
        if np.std(map_(candidate.value, list(probes)) - exact, ddof=1) < _LARGEST_ERROR_SD:
            return candidate
    return replace(fine, method=EXACT)
