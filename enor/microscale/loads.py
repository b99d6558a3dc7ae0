"""The paper's three kinds of load. The bar starts at rest under each.

`time_unit` stretches a load in time and leaves the size of the displacements alone. A load's `pace`
is the angular frequency at which it mostly changes.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from enor.support.arrays import Array

RAMP_DURATION = 15.0
PACKET_CENTRE, PACKET_WIDTH = 15.0, 5.0
_PULSE_CENTRE = _PULSE_WIDTH = 0.8


@dataclass(frozen=True)
class Source:
    """The body force profile(x) · pulse(t), with the paper's index k. Both ends are free."""

    k: float
    layer_size: float
    time_unit: float = 1.0

    @property
    def width(self) -> float:
        return self.k * self.layer_size

    @property
    def pace(self) -> float:
        return 2 / (_PULSE_WIDTH * self.time_unit)

    def profile(self, x: Array) -> Array:
        width = self.width
        return np.exp(-((2 * x / (5 * width)) ** 2)) * np.cos(2 * np.pi * x / width) ** 2

    def pulse(self, t: Array) -> Array:
        delay = (t / self.time_unit - _PULSE_CENTRE) / _PULSE_WIDTH
        return np.exp(-(delay**2)) / self.time_unit**2


@dataclass(frozen=True)
class Ramp:
    """A plane wave driven from the left end and switched on smoothly."""

    omega: float
    time_unit: float = 1.0

    @property
    def pace(self) -> float:
        return math.hypot(self.omega, math.pi / (RAMP_DURATION * self.time_unit))

    def velocity(self, t: Array) -> Array:
        envelope = np.sin(np.pi / 2 * np.minimum(t / (RAMP_DURATION * self.time_unit), 1)) ** 2
        return envelope * np.sin(self.omega * t) / self.time_unit


@dataclass(frozen=True)
class Packet:
    """A wave packet driven from the left end."""

    omega: float
    time_unit: float = 1.0

    @property
    def pace(self) -> float:
        return math.hypot(self.omega, 2 / (PACKET_WIDTH * self.time_unit))

    def velocity(self, t: Array) -> Array:
        delay = (t / self.time_unit - PACKET_CENTRE) / PACKET_WIDTH
        return np.exp(-(delay**2)) * np.sin(self.omega * t) / self.time_unit


class EndVelocity(Protocol):
    """Any other velocity of the left end."""

    @property
    def pace(self) -> float: ...

    def velocity(self, t: Array) -> Array: ...


Load = Source | Ramp | Packet | EndVelocity
