"""The ENOR posterior as a PyMC model."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from enor.inference.levels import Levels
from enor.inference.posterior import PriorDensity
from enor.inference.pymc_op import Density
from enor.support.arrays import Array


def as_pymc_model(levels: Levels, coarse: bool) -> pm.Model:
    """Return the fine or the coarse level as a model that starts at the posterior's mode."""
    fine, mode = levels.fine, levels.expansion.centre
    prior, kernel, names = levels.stored_prior, fine.problem.model, fine.problem.error_names
    level: Callable[[Array], float] = levels.coarse if coarse else fine
    if length := levels.length:
        level, names = partial(length.log_density, level), [*names, "ln_l_gp"]
        mode = length.stored(mode, prior.start[-1])
    matrix, offset = kernel.elimination
    count = kernel.free_count
    coords = {"coefficient": range(kernel.degree + 1), "free_coefficient": range(count)}
    with pm.Model(coords=coords, model=None) as model:  # never a part of the caller's model
        free = pm.Normal("C_free", prior.nor, prior.sd, dims="free_coefficient", initval=mode[:count])
        pm.Deterministic("C", free @ matrix + offset, dims="coefficient")
        theta = [free]
        for index, name in enumerate(names, start=count):
            low, high = prior.box.lower[index], prior.box.upper[index]
            margin = 1e-3 * (high - low)  # the interval transform is infinite on a bound
            start = np.clip(mode[index], low + margin, high - margin)
            theta.append(pm.Uniform(name, low, high, initval=start)[None])
        likelihood = partial(_without_prior, level, prior)
        pm.Potential("likelihood", Density(likelihood)(pt.concatenate(theta)))
    return model


def _without_prior(level: Callable[[Array], float], prior: PriorDensity, theta: Array) -> float:
    """Return the level's log density less the prior's, which PyMC's own variables supply."""
    return level(theta) - prior(theta) if prior.box.holds(theta) else -math.inf
