"""Where a run is, for a status line."""

from enum import Enum
from typing import NamedTuple


class Stage(Enum):
    COMPILING = "Compiling the solver (once after installing)"
    SIMULATING = "Simulating the bar"
    FITTING = "Fitting the NOR kernel"
    EXPANDING = "Finding the posterior mode"
    BURN_IN = "Burn-in"
    SAMPLING = "Sampling"
    PREDICTING = "Predicting"


class Progress(NamedTuple):
    stage: Stage
    fraction: float = 0.0
    seconds_left: float | None = None
