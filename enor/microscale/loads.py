"""The paper's three kinds of load. The bar starts at rest under each."""

from dataclasses import dataclass

import numpy as np

from enor.arrays import Array

RAMP_DURATION = 15.0
_PULSE_CENTRE = _PULSE_WIDTH = 0.8


@dataclass(frozen=True)
class Source:
    """The body force profile(x) · pulse(t), with the paper's index k. Both ends are free."""

    k: float
    layer_size: float

    def profile(self, x: Array) -> Array:
        width = self.k * self.layer_size
        return np.exp(-((2 * x / (5 * width)) ** 2)) * np.cos(2 * np.pi * x / width) ** 2

    @staticmethod
    def pulse(t: Array) -> Array:
        return np.exp(-(((t - _PULSE_CENTRE) / _PULSE_WIDTH) ** 2))


@dataclass(frozen=True)
class Ramp:
    """A plane wave driven from the left end and switched on smoothly."""

    omega: float

    def velocity(self, t: Array) -> Array:
        envelope = np.sin(np.pi / 2 * np.minimum(t / RAMP_DURATION, 1)) ** 2
        return envelope * np.sin(self.omega * t)


@dataclass(frozen=True)
class Packet:
    """A wave packet driven from the left end."""

    omega: float

    def velocity(self, t: Array) -> Array:
        return np.exp(-((t / 5 - 3) ** 2)) * np.sin(self.omega * t)


Load = Source | Ramp | Packet
