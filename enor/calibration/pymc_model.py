"""The ENOR posterior as a PyMC model."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Literal

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from enor.arrays import Array
from enor.calibration.levels import Levels, build_levels
from enor.calibration.nor import NorProblem, fit_nor
from enor.calibration.parameters import scalar_names
from enor.calibration.posterior import Prior
from enor.calibration.pymc_op import Density
from enor.settings import Settings
from enor.settings.resolution import require_resolvable


def pymc_model(settings: Settings, level: Literal["fine", "coarse"] = "fine") -> pm.Model:
    """The posterior over `C_free` and the scalars, such as `ln_sigma_gp`; `C` has all coefficients.

    It has no gradient. The "coarse" level, that of `sampler.coarse`, suits `MLDA(coarse_models=…)`.
    Both start at the posterior mode; the first call for some settings takes seconds to find it.
    """
    if level not in ("fine", "coarse"):
        raise ValueError(f'level must be "fine" or "coarse", not {level!r}.')
    fine, coarse, expansion = _levels(settings)
    prior, family, mode = fine.prior, NorProblem.of(settings).family, expansion.centre
    matrix, offset = family.elimination
    count = family.free_count
    coords = {"coefficient": range(family.degree + 1), "free_coefficient": range(count)}
    with pm.Model(coords=coords) as model:
        free = pm.Normal("C_free", prior.nor, prior.sd, dims="free_coefficient", initval=mode[:count])
        pm.Deterministic("C", free @ matrix + offset, dims="coefficient")
        theta = [free]
        for index, name in enumerate(scalar_names(settings), start=count):
            low, high = prior.box.lower[index], prior.box.upper[index]
            margin = 1e-3 * (high - low)  # the interval transform is infinite on a bound
            start = np.clip(mode[index], low + margin, high - margin)
            theta.append(pm.Uniform(name, low, high, initval=start)[None])
        likelihood = partial(_without_prior, fine if level == "fine" else coarse, prior)
        pm.Potential("likelihood", Density(likelihood)(pt.concatenate(theta)))
    return model


def _without_prior(level: Callable[[Array], float], prior: Prior, theta: Array) -> float:
    """The model's own variables supply the prior."""
    return level(theta) - prior(theta) if prior.box.holds(theta) else -math.inf


@lru_cache(maxsize=4)
def _levels(settings: Settings) -> Levels:
    require_resolvable(settings)
    return build_levels(settings, fit_nor(NorProblem.of(settings)))
