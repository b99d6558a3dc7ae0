"""Tiny tasks that make a worker compile, or load from its cache, all the code that a run needs."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from enor.calibration.likelihood import AbcLikelihood
from enor.calibration.nor import NorProblem, first_guess
from enor.calibration.posterior import Box
from enor.calibration.quadratic import Quadratic
from enor.prediction.members import predict
from enor.settings import Settings
from enor.surrogate.vector_kernel import cache_folder


def is_compiled() -> bool:
    return any(Path(cache_folder()).glob("driven_solver*.nbi"))


def warm_up_tasks() -> list[Callable[[], None]]:
    return [_fit, _predict, _sample]


def _tiny(loads: int) -> Settings:
    return Settings(
        {
            "bar.length": 4, "training.window": 0.1, "training.ramps": [], "training.sources": range(1, loads + 1),
            "prediction.length": 4, "prediction.time": 1,
        }
    )  # fmt: skip


def _fit() -> None:
    problem = NorProblem.of(_tiny(31))
    problem.value(first_guess(problem))


def _predict() -> None:
    predict(_tiny(16), first_guess(NorProblem.of(_tiny(16))))


def _sample() -> None:
    AbcLikelihood(_tiny(31))(np.append(first_guess(NorProblem.of(_tiny(31))), -2))
    one = np.ones(1)
    Quadratic(one, np.eye(1), one, Box(-one, one)).walk(one, 0, np.eye(1), one)
