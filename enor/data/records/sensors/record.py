"""A record from sensors as the model sees it: spectra, the wave that was found in them, and how well it fits."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from enor.data.records.record import Record
from enor.data.records.sensors.plane_waves import Spectra
from enor.support.arrays import Array

CELL = 0.4  # half of the shortest wavelength in the model's units, as on the paper's bar
_DX, _DT = 0.05, 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SensorRecord(Record):
    """All is in the model's units. The first shot is the one that is drawn, and that tests the forecasts."""

    positions: Array
    # As in `Spectra`. The weights are tempered, and leave out the held-back sensors.
    omega: Array
    values: Array
    weights: Array
    distances: Array
    spreading: float
    has_echo: bool

    k: Array  # of the smooth fit, complex
    speed_spread: Array  # its sd of ln speed
    loss_spread: float  # and of ln attenuation
    ln_gains: Array
    gain_sd: float  # of their prior

    tested: Array  # the sensors whose traces are forecast
    is_held_back: bool  # whether those took no part in the fit
    scatter: Array  # the sd of what the wave leaves of the first shot, shape (frequencies, sensors)
    duration: float  # of the stretch of time that is used

    unexplained: float  # the share of the data that the wave leaves
    second_wave: float  # the energy of the strongest other wave, over this one's
    rival: float  # the speed of another wave that fits as well, over this one's; 0 if there is none
    oddness: float  # how far it is from dispersing as real waves do
    halves_differ: float  # in ln speed, between the two halves of the line
    has_clipped: bool

    image: Array  # the coherence, shape (speeds, frequencies), both evenly spaced
    image_omega: tuple[float, float]
    image_speeds: tuple[float, float]
    traces: Array  # (times, sensors), each with a peak of 1; NaN for one that is left out

    dx = _DX
    dt = _DT
    cell = CELL

    @cached_property
    def digest(self) -> str:
        about = repr([float(f"{value:.7g}") for value in (*self.scales, self.spreading, self.has_echo)])
        arrays = self.omega, self.values, self.weights, self.distances, self.k
        return hashlib.sha256(about.encode() + b"".join(each.tobytes() for each in arrays)).hexdigest()[:24]

    @property
    def spectra(self) -> Spectra:
        return Spectra(self.omega, self.values, self.weights, self.distances, self.spreading, self.has_echo)

    @property
    def length(self) -> float:
        return round(np.ceil(np.ptp(self.positions) / _DX) * _DX, 9)

    @property
    def speed(self) -> float:
        return float(np.median(self.omega / self.k.real))

    @property
    def load_count(self) -> int:
        return 1

    @property
    def stored_bytes(self) -> int:
        return super().stored_bytes + 2 * self.values.nbytes
