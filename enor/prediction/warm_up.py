"""Tiny tasks that make a worker compile, or load from its cache, all the code that a run needs."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from enor.data.bar_on_grid import BarOnGrid
from enor.data.simulated import SimulatedObservations
from enor.inference.likelihoods import AbcLikelihood
from enor.inference.nor import first_guess
from enor.inference.posterior import Box
from enor.inference.quadratic_level import QuadraticLevel
from enor.microscale.bar import PAPER_MATERIAL
from enor.microscale.dispersion import long_wave
from enor.microscale.loads import Source
from enor.model.error_models import EmbeddedField
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel
from enor.model.solvers.ensemble import FLOAT64, SolverChoice
from enor.model.solvers.vector_code import cache_folder
from enor.prediction.packets import PacketSet
from enor.prediction.predictor import PredictionOptions, Predictor
from enor.prediction.tracks import Track
from enor.problem import Parameters, Problem


def is_compiled() -> bool:
    if (folder := cache_folder()) is None:
        _say_that_nothing_is_cached()
    return folder is not None and any(Path(folder).glob("vector_clenshaw*.code"))


@cache
def _say_that_nothing_is_cached() -> None:
    logging.getLogger(__name__).warning(
        "ENOR cannot cache its compiled code, since neither its own folder nor your home can be written. "
        "So every start is slower. Set NUMBA_CACHE_DIR to a folder that you can write."
    )


def warm_up_tasks() -> list[Callable[[], None]]:
    return [partial(_solve, FLOAT64), partial(_solve, SolverChoice("leap", 4.0)), _predict, _walk, _measure]


def _tiny() -> tuple[Predictor, Parameters]:
    bar = BarOnGrid(PAPER_MATERIAL, 0, grid := Grid(4, 0.05, 0.02, 1.2))
    observations = SimulatedObservations(bar, tuple(Source(k, 0.2) for k in range(1, 32)), (), 15, 0)
    model = NonlocalModel(grid, 24, long_wave(PAPER_MATERIAL))
    problem = Problem(observations, model, EmbeddedField(10), AbcLikelihood(members=2))
    track = Track(replace(bar, grid=replace(grid, length=40)), 1)
    options = PredictionOptions(5, 15, packets=PacketSet(bar, (2,), 50), track=track)
    return Predictor(problem, options), Parameters(first_guess(problem))


def _solve(solver: SolverChoice) -> None:
    predictor, draw = _tiny()
    predictor.problem.log_likelihood(np.append(draw.free, -2), solver)


def _predict() -> None:
    Predictor.curves(*_tiny())


def _walk() -> None:
    one = np.ones(1)
    QuadraticLevel(one, np.eye(1), one, Box(-one, one)).walk(one, 0, np.eye(1), one)


def _measure() -> None:
    Predictor.measured_velocity(*_tiny())
