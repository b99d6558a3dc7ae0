"""Tiny tasks that make a worker compile, or load from its cache, all the code that a run needs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from enor.calibration.likelihood import EXACT, AbcLikelihood, Method
from enor.calibration.nor import NorProblem, first_guess
from enor.calibration.parameters import Parameters
from enor.calibration.posterior import Box
from enor.calibration.quadratic import Quadratic
from enor.prediction.members import predict
from enor.prediction.tracks import predict_measured
from enor.settings import Settings
from enor.surrogate.vector_code import cache_folder

_TINY = {
    "bar.length": 4, "training.window": 0.3, "training.ramps": [], "model.ensemble": 2,
    "prediction": {"length": 4, "time": 1, "track_length": 40},
}  # fmt: skip


def is_compiled() -> bool:
    return any(Path(cache_folder()).glob("lane_clenshaw*.nbi"))


def warm_up_tasks() -> list[Callable[[], None]]:
    methods = EXACT, Method("leap", 4.0)
    return [*(partial(_solve, method) for method in methods), _predict, _walk, _measure]


def _tiny() -> tuple[Settings, Parameters]:
    settings = Settings(_TINY | {"training.sources": range(1, 32)})
    return settings, Parameters(first_guess(NorProblem.of(settings)))


def _solve(method: Method) -> None:
    settings, draw = _tiny()
    AbcLikelihood(settings, method)(np.append(draw.free, -2))


def _predict() -> None:
    predict(*_tiny())


def _walk() -> None:
    one = np.ones(1)
    Quadratic(one, np.eye(1), one, Box(-one, one)).walk(one, 0, np.eye(1), one)


def _measure() -> None:
    predict_measured(*_tiny(), 0)
