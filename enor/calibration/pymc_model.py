"""The ENOR posterior as a PyMC model."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.graph import Apply, Op

from enor.arrays import Array
from enor.calibration.nor import NorProblem, fit_nor
from enor.calibration.posterior import FinePosterior, make_prior
from enor.calibration.quadratic import expand_about_mode
from enor.settings import Settings


class _LogLikelihood(Op):
    """A level's log posterior less the log prior, which the model's own variables supply."""

    def __init__(self, level: Callable[[Array], float], fine: FinePosterior) -> None:
        self._level, self._prior = level, fine.prior

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, [pt.as_tensor(inputs[0])], [pt.dscalar()])

    def perform(self, node: Any, inputs: Any, output_storage: Any) -> None:
        (theta,) = inputs
        inside = self._prior.box.holds(theta)
        output_storage[0][0] = np.asarray(
            self._level(theta) - self._prior(theta) if inside else -np.inf
        )


def pymc_model(settings: Settings, level: Literal["fine", "quadratic"] = "fine") -> pm.Model:
    """The posterior over `C_free` and `ln_sigma_gp`, with all coefficients as `C`.

    It has no gradient. The "quadratic" level suits `MLDA(coarse_models=...)`. Both start at the
    posterior mode; the first call for some settings takes a few seconds to find it.
    """
    if level not in ("fine", "quadratic"):
        raise ValueError(f'level must be "fine" or "quadratic", not {level!r}.')
    fine, coarse = _levels(settings)
    prior, family = fine.prior, NorProblem.of(settings).family
    matrix, offset = family.elimination
    low, high = prior.box.lower[-1], prior.box.upper[-1]
    margin = 1e-3 * (high - low)  # the interval transform is infinite on a bound
    coords = {"coefficient": range(family.degree + 1), "free_coefficient": range(family.free_count)}
    with pm.Model(coords=coords) as model:
        free = pm.Normal(
            "C_free", prior.nor, prior.sd, dims="free_coefficient", initval=coarse.centre[:-1]
        )
        start = np.clip(coarse.centre[-1], low + margin, high - margin)
        ln_sigma = pm.Uniform("ln_sigma_gp", low, high, initval=start)
        pm.Deterministic("C", free @ matrix + offset, dims="coefficient")
        theta = pt.concatenate([free, ln_sigma[None]])
        pm.Potential("likelihood", _LogLikelihood(fine if level == "fine" else coarse, fine)(theta))
    return model


@lru_cache(maxsize=4)
def _levels(settings: Settings) -> tuple[FinePosterior, Any]:
    fine = FinePosterior(settings, make_prior(settings, fit_nor(NorProblem.of(settings))))
    return fine, expand_about_mode(fine)
