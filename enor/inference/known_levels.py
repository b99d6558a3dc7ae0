"""Steps 1a to 2a without a run, so that a later run of the same problem can begin with its chains."""

from enor.execution import Mapper
from enor.inference.error_size import initial_posterior
from enor.inference.field_inference import inferred_field
from enor.inference.inferred_length import at_median
from enor.inference.levels import Levels, build_levels
from enor.inference.nor import fit_nor
from enor.inference.options import SamplerOptions
from enor.problem import Problem
from enor.support.caching import Recent

_levels: Recent[tuple[Problem, SamplerOptions], Levels] = Recent(64)


def known_levels(problem: Problem, sampling: SamplerOptions) -> Levels | None:
    return _levels.get((problem, sampling))


def find_levels(problem: Problem, sampling: SamplerOptions, map_: Mapper) -> Levels:
    if (levels := known_levels(problem, sampling)) is None:
        nor = fit_nor(problem, map_)
        field = inferred_field(problem, map_) if problem.prior.field_data else None
        posterior = initial_posterior(at_median(problem, field) if field else problem, nor, map_)
        levels = _levels[problem, sampling] = build_levels(posterior, sampling, map_, field)
    return levels
