"""Drives that need no file. Each has a peak velocity of about 1."""

import numpy as np

from enor.data.drive import Drive

CYCLES = 5
_SAMPLES = 100  # in one cycle, or in a pulse


def tone_burst(omega: float) -> Drive:
    """Return a few cycles of a sine under a Hann window."""
    phase = np.linspace(0, 2 * np.pi * CYCLES, _SAMPLES * CYCLES + 1)
    velocity = np.sin(phase / (2 * CYCLES)) ** 2 * np.sin(phase)
    return Drive(tuple((phase / omega).tolist()), tuple(velocity.tolist()))


def pulse(duration: float) -> Drive:
    """Return one smooth push, shaped as sin²."""
    share = np.linspace(0, 1, _SAMPLES + 1)
    return Drive(tuple((share * duration).tolist()), tuple((np.sin(np.pi * share) ** 2).tolist()))
