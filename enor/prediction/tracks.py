"""The group velocity as the paper measures it: by sending packets along a long track.

The speed is that of the centre of u², from the packet's launch until a long wave would have covered
60% of the track. Scattering holds that centre back, so it shows what rays cannot: a rough field, or
a disordered bar, stops waves below the band stop.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from enor.arrays import Array
from enor.caching import cached
from enor.calibration.observation import observe
from enor.calibration.parameters import Parameters
from enor.calibration.specimen import Specimen, specimen_of
from enor.microscale.bar import Material
from enor.microscale.dispersion import frequency_scale, long_wave
from enor.microscale.dns import simulate
from enor.microscale.loads import PACKET_CENTRE, PACKET_WIDTH, Packet
from enor.prediction.members import Member, long_operator
from enor.seeds import Stream
from enor.settings import Settings
from enor.settings.values import scaling
from enor.surrogate.driven_solver import DrivenSolver

# Before scaling with the band stop; one register's worth, and densest where the curve falls.
FREQUENCIES = (0.5, 1, 1.5, 2, 2.4, 2.8, 3.1, 3.35, 3.55, 3.7, 3.85, 4, 4.1, 4.2, 4.35, 4.6)
_COVERED = 0.6
_WIDTHS_TRAVELLED = 19
_TICKS_PER_LAYER = 30  # a centre of energy needs no exact phase
_FAINT = 0.01  # share of a long wave's energy, below which a packet did not get in
_STOPPED = 0.1  # share of c₀ that marks the band stop
_SAMPLES_PER_PERIOD = 5  # of the collar, at ω = 12, which no stable kernel's spectrum exceeds by much


class BalancedPacket(Packet):
    """Leaves the end where it was. The paper's packet, if short, shifts all the bar behind it."""

    def velocity(self, t: Array) -> Array:
        delay = t - PACKET_CENTRE * self.time_unit
        envelope = np.exp(-((delay / (PACKET_WIDTH * self.time_unit)) ** 2))
        return envelope * np.sin(self.omega * delay) / self.time_unit


@dataclass(frozen=True)
class Track:
    specimen: Specimen
    averaged: bool

    @property
    def speed(self) -> float:
        return long_wave(self.specimen.material).speed

    @property
    def travel_time(self) -> float:
        return _COVERED * self.specimen.grid.length / self.speed

    @property
    def loads(self) -> list[Packet]:
        unit = self.travel_time / _WIDTHS_TRAVELLED / PACKET_WIDTH
        return [BalancedPacket(w * frequency_scale(self.specimen.material), unit) for w in FREQUENCIES]

    @property
    def omega(self) -> Array:
        return np.array([load.omega for load in self.loads])

    @property
    def step(self) -> int:
        return self.specimen.grid.steps(self.travel_time + PACKET_CENTRE * self.loads[0].time_unit)

    def measure(self, load: Packet, u: Array) -> float:
        grid, squares = self.specimen.grid, np.square(u, dtype=np.float64)
        long_wave_energy = self.speed * PACKET_WIDTH * math.sqrt(math.pi / 8) / load.time_unit
        if load.omega**2 * squares.sum() * grid.dx < _FAINT * long_wave_energy:
            return 0.0
        distance = grid.x[grid.interior] - grid.x[0]
        return float(distance @ squares / squares.sum() / self.travel_time)


def track_of(settings: Settings) -> Track:
    specimen = specimen_of(settings)
    length = settings["prediction.track_length"] * scaling(settings).length
    length = max(round(length / specimen.grid.dx), 4 * specimen.grid.bonds) * specimen.grid.dx
    specimen = replace(specimen, grid=replace(specimen.grid, length=length))
    return Track(specimen, settings["training.data"] == "cell_average")


@cached
def measure_dns(track: Track, load: Packet) -> float:
    bar, grid = track.specimen.bar, track.specimen.grid
    u = simulate(bar, load, grid.x[grid.interior], np.array([track.step]), grid.dt, _TICKS_PER_LAYER)
    return track.measure(load, u[0])


def predict_measured(settings: Settings, draw: Parameters, index: int) -> Member:
    track = track_of(settings)
    operator = long_operator(settings, track.specimen.grid, draw, Stream.TRACK_FIELD, index)
    if not operator.is_stable:
        return {"measured_velocity": None}
    u = _solver(track).solve_many(operator, track.step)
    return {"measured_velocity": np.array(list(map(track.measure, track.loads, u)))}


def measured_band_stop(omega: Array, velocity: Array) -> float:
    """Where the speed first falls to a tenth of the longest wave's; NaN if it never does."""
    level = _STOPPED * velocity[0]
    below = np.flatnonzero(velocity < level)
    if below.size == 0:
        return math.nan
    pair = [below[0], below[0] - 1]
    return float(np.interp(level, velocity[pair], omega[pair]))


@cached
def _solver(track: Track) -> DrivenSolver:
    """Driven as the mean periodic bar is: a disordered one's echoes would be sent out again as new waves."""
    grid, cell = track.specimen.grid, track.specimen.material.mean_cell
    regular = Material(tuple(cell.thickness), tuple(cell.modulus), tuple(cell.density))
    specimen = replace(track.specimen, material=regular)
    fastest = 12 * frequency_scale(specimen.material)
    stride = max(1, int(2 * math.pi / (fastest * _SAMPLES_PER_PERIOD * grid.dt)))
    steps, left = np.arange(0, track.step, stride), np.arange(grid.bonds)
    collar = [observe(specimen, load, left, steps, track.averaged, _TICKS_PER_LAYER) for load in track.loads]
    return DrivenSolver(grid, np.array(collar, dtype=np.float32), stride)
