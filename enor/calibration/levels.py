"""Steps 1b and 2a: from the NOR kernel to the fine level and the coarse level under it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from enor.arrays import Array
from enor.calibration.accuracy import accurate_enough, candidate_methods
from enor.calibration.minimise import Mapper, map_here
from enor.calibration.posterior import FinePosterior, make_prior
from enor.calibration.quadratic import Quadratic, expand_about_mode
from enor.calibration.sampling import MultilevelSampler
from enor.calibration.single_level import SingleLevelSampler
from enor.calibration.stepwise import matched, stepwise_level, stepwise_posterior
from enor.settings import Settings

Sampler = MultilevelSampler | SingleLevelSampler


class Levels(NamedTuple):
    fine: FinePosterior
    coarse: Quadratic
    expansion: Quadratic  # of the fine level about its mode; the coarse level unless that is stepwise

    @property
    def sampler(self) -> Sampler:
        if self.fine.settings["sampler.method"] == "single":
            return SingleLevelSampler(self.fine, self.expansion)
        return MultilevelSampler(self.fine, self.coarse, refits=self.coarse is self.expansion)


def build_levels(settings: Settings, nor: Array, map_: Mapper = map_here) -> Levels:
    methods = candidate_methods(settings, nor)
    (prior,) = map_(partial(make_prior, settings, nor), methods[:1])
    fine, stepwise = FinePosterior(settings, prior, methods[0]), None
    if settings.uses("model.sigma_bounds", "matched"):
        stepwise = matched(fine, map_)
        fine = replace(fine, prior=stepwise.prior)
    coarse = expansion = expand_about_mode(fine, map_)
    if settings.uses("sampler.coarse", "stepwise"):
        coarse = stepwise_level(stepwise or stepwise_posterior(fine, map_), map_)
    return Levels(accurate_enough(fine, expansion, methods, map_), coarse, expansion)
