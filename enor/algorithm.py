"""The paper's Algorithm 1, from observations to an ensemble of predictions.

Step 3's verdicts can be had of any state, however far the run has come: `inference.diagnostics`
checks that the chains have converged, and `prediction.bands` makes the bands and scores.
"""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import xarray as xr

from enor.execution import TaskQueue
from enor.inference.chains import sample_chains
from enor.inference.error_size import initial_posterior
from enor.inference.field_inference import inferred_field
from enor.inference.inferred_length import at_median
from enor.inference.known_levels import known_levels
from enor.inference.levels import Levels, build_levels
from enor.inference.nor import fit_nor
from enor.inference.options import SamplerOptions
from enor.inference.trace import Trace
from enor.prediction.collector import PredictionCollector
from enor.prediction.predictor import PredictionOptions, Predictor
from enor.problem import Problem
from enor.support.stages import Stage


@dataclasses.dataclass(frozen=True)
class Plan:
    """What a run computes: a posterior, how it is sampled, and what is predicted from it."""

    problem: Problem
    sampling: SamplerOptions
    prediction: PredictionOptions
    given: xr.Dataset = dataclasses.field(
        default_factory=xr.Dataset, compare=False
    )  # curves that come with the data

    @property
    def predictor(self) -> Predictor:
        return Predictor(self.problem, self.prediction)

    @property
    def uses_prior_draws(self) -> bool:
        return self.problem.prior.matched or self.sampling.coarse == "stepwise"


class State(NamedTuple):
    """The stage that a run is in, and the results that it has so far."""

    stage: Stage
    predictions: PredictionCollector | None = None
    trace: Trace | None = None
    levels: Levels | None = None


def run_algorithm(plan: Plan, tasks: TaskQueue, stored_draws: xr.DataTree | None = None) -> Iterator[State]:
    """Carry out the plan on the workers behind `tasks`, and yield the state whenever there is news."""
    problem, sampling, predictions = plan.problem, plan.sampling, PredictionCollector(plan.predictor, tasks)
    yield State(Stage.SIMULATING if plan.prediction.bar else Stage.FITTING)
    predictions.add_exact_curves(plan.given)

    # Step 1a: fit one kernel to the observations.
    yield State(Stage.FITTING, predictions)
    nor = fit_nor(problem, tasks.map)
    predictions.add_nor_curves(nor)
    trace = Trace(problem, sampling, nor, stored_draws)

    # Ours, if l_gp is to be inferred: find the bar's own field, and go on at the median of its l_gp.
    field = None
    if problem.prior.field_data:
        yield State(Stage.INFERRING, predictions, trace)
        field = inferred_field(problem, tasks.map)
        predictions.add_field(field)
        problem = at_median(problem, field)

    # The page takes the next two steps while its visitor looks at the preview.
    if (levels := known_levels(plan.problem, sampling)) is None:
        # Step 1b: fit the size of that kernel's error, and centre the prior on both.
        stage = Stage.MATCHING if plan.uses_prior_draws else Stage.EXPANDING
        yield State(stage, predictions, trace)
        posterior = initial_posterior(problem, nor, tasks.map)

        # Step 2a: build a cheap coarse level under that posterior: by default ours, or else the paper's.
        levels = build_levels(posterior, sampling, tasks.map, field)

    # Step 2b: sample by multilevel delayed acceptance, until the chains have converged.
    # Step 3, meanwhile: push the draws forward, each with a fresh realisation of the error.
    for _ in sample_chains(levels, trace, tasks):
        predictions.start_new_members(trace)
        yield State(
            Stage.BURN_IN if trace.length < trace.tune else Stage.SAMPLING, predictions, trace, levels
        )

    # The rest of step 3: the last members, and then what no verdict waits for.
    for _ in tasks.collect_all():
        yield State(Stage.PREDICTING, predictions, trace, levels)
    predictions.start_measuring(trace)
    predictions.add_ideal_scores()
    for _ in tasks.collect_all():
        yield State(Stage.MEASURING, predictions, trace, levels)
