"""The group velocity as the paper measures it: by sending packets along a long track.

The speed is that of the centre of u², from the packet's launch until a long wave would have covered
60% of the track. Scattering holds that centre back, so it shows what rays cannot: a rough field, or
a disordered bar, stops waves below the band stop.
"""

import math
from dataclasses import dataclass

import numpy as np

from enor.data.bar_on_grid import BarOnGrid
from enor.microscale.dispersion import frequency_scale, long_wave
from enor.microscale.loads import PACKET_CENTRE, PACKET_WIDTH, Packet
from enor.model.operator import Operator
from enor.model.solvers.driven import DrivenSolver
from enor.support.arrays import Array
from enor.support.caching import cached

# Before scaling with the band stop; one register's worth, and densest where the curve falls.
FREQUENCIES = (0.5, 1, 1.5, 2, 2.4, 2.8, 3.1, 3.35, 3.55, 3.7, 3.85, 4, 4.1, 4.2, 4.35, 4.6)
_COVERED = 0.6
_WIDTHS_TRAVELLED = 19
_FAINT = 0.01  # share of a long wave's energy, below which a packet did not get in
_FAINT_FRONT = 3e-3  # of a packet's size; leaving it out moves a speed by about 1e-4 c₀
_STOPPED = 0.1  # share of c₀ that marks the band stop
_SAMPLES_PER_PERIOD = 2  # of the collar, at ω = 12, which no stable kernel's spectrum exceeds by much


class BalancedPacket(Packet):
    """A packet that leaves the end where it was. The paper's packet, if short, shifts all the bar behind it."""

    def velocity(self, t: Array) -> Array:
        delay = t - PACKET_CENTRE * self.time_unit
        envelope = np.exp(-((delay / (PACKET_WIDTH * self.time_unit)) ** 2))
        return envelope * np.sin(self.omega * delay) / self.time_unit


@dataclass(frozen=True)
class Track:
    """A long bar, and how many realisations of the model the packets are sent through."""

    bar: BarOnGrid
    members: int
    averages: int = 0  # how many times the model's collar is averaged over one cell

    @property
    def speed(self) -> float:
        return long_wave(self.bar.material).speed

    @property
    def travel_time(self) -> float:
        return _COVERED * self.bar.grid.length / self.speed

    @property
    def loads(self) -> list[Packet]:
        unit = self.travel_time / _WIDTHS_TRAVELLED / PACKET_WIDTH
        return [BalancedPacket(w * frequency_scale(self.bar.material), unit) for w in FREQUENCIES]

    @property
    def omega(self) -> Array:
        return np.array([load.omega for load in self.loads])

    @property
    def step(self) -> int:
        return self.bar.grid.steps(self.travel_time + PACKET_CENTRE * self.loads[0].time_unit)

    def _speed(self, load: Packet, u: Array) -> float:
        grid, squares = self.bar.grid, np.square(u, dtype=np.float64)
        long_wave_energy = self.speed * PACKET_WIDTH * math.sqrt(math.pi / 8) / load.time_unit
        if load.omega**2 * squares.sum() * grid.dx < _FAINT * long_wave_energy:
            return 0.0
        distance = grid.x[grid.interior] - grid.x[0]
        return float(distance @ squares / squares.sum() / self.travel_time)

    def measure_model(self, operator: Operator) -> Array:
        """Return the speed of each packet in one stable realisation."""
        waves = _solver(self).solve_many(operator, self.step, _FAINT_FRONT)
        # The waves have no more digits than this. Those beyond can differ from one worker to another.
        return np.array(list(map(self._speed, self.loads, waves)), np.float32).astype(np.float64)

    def measure_dns(self) -> Array:
        """Return the speed of each packet in the bar itself."""
        nodes = np.arange(self.bar.grid.nodes)[self.bar.grid.interior]
        waves = self.bar.observe_each(self.loads, nodes, np.array([self.step]))[:, 0]
        return np.array(list(map(self._speed, self.loads, waves)))


def measured_band_stop(omega: Array, velocity: Array) -> float:
    """Return where the speed first falls to a tenth of the longest wave's; NaN if it never does."""
    level = _STOPPED * velocity[0]
    below = np.flatnonzero(velocity < level)
    if below.size == 0:
        return math.nan
    pair = [below[0], below[0] - 1]
    return float(np.interp(level, velocity[pair], omega[pair]))


@cached
def _solver(track: Track) -> DrivenSolver:
    """Drive as the mean periodic bar is driven: a disordered one's echoes would be sent out again as new waves."""
    grid, bar = track.bar.grid, track.bar.regular
    fastest = 12 * frequency_scale(bar.material)
    stride = max(1, int(2 * math.pi / (fastest * _SAMPLES_PER_PERIOD * grid.dt)))
    steps, left = np.arange(0, track.step, stride), np.arange(grid.bonds)
    collar = bar.observe_each(track.loads, left, steps, track.averages)
    return DrivenSolver(grid, collar.astype(np.float32), stride)
