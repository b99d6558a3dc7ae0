"""Independent random streams from one seed, so that no result depends on the order of tasks."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    CHAIN = 0
    TRAINING_FIELD = 1
    PACKET_FIELD = 2
    TRACK_FIELD = 3
    NOISE = 4
    STEPWISE_CORRECTION = 5
    RIPPLE = 6
    OTHER_BARS = 7
    L_GP = 8
    TRAINING_BARS = 9
    SMALL_ERRORS = 10
    DAMPING = 11
    REFIT = 12


def generator(seed: int, stream: Stream, index: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), index)))
