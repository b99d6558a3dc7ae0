"""The ENOR posterior as a PyMC model."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from enor.arrays import Array
from enor.inference.levels import Levels
from enor.inference.posterior import PriorDensity
from enor.inference.pymc_op import Density


def as_pymc_model(levels: Levels, coarse: bool) -> pm.Model:
    """Return the fine or the coarse level as a model that starts at the posterior's mode."""
    fine, mode = levels.fine, levels.expansion.centre
    prior, kernel = fine.prior, fine.problem.model
    matrix, offset = kernel.elimination
    count = kernel.free_count
    coords = {"coefficient": range(kernel.degree + 1), "free_coefficient": range(count)}
    with pm.Model(coords=coords) as model:
        free = pm.Normal("C_free", prior.nor, prior.sd, dims="free_coefficient", initval=mode[:count])
        pm.Deterministic("C", free @ matrix + offset, dims="coefficient")
        theta = [free]
        for index, name in enumerate(fine.problem.error_names, start=count):
            low, high = prior.box.lower[index], prior.box.upper[index]
            margin = 1e-3 * (high - low)  # the interval transform is infinite on a bound
            start = np.clip(mode[index], low + margin, high - margin)
            theta.append(pm.Uniform(name, low, high, initval=start)[None])
        likelihood = partial(_without_prior, levels.coarse if coarse else fine, prior)
        pm.Potential("likelihood", Density(likelihood)(pt.concatenate(theta)))
    return model


def _without_prior(level: Callable[[Array], float], prior: PriorDensity, theta: Array) -> float:
    """Return the level's log density less the prior's, which PyMC's own variables supply."""
    return level(theta) - prior(theta) if prior.box.holds(theta) else -math.inf
