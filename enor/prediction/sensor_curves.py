"""What a record from sensors gives by itself: its pictures, and the traces that test a forecast."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # which imports its slow parts when they are first used
import xarray as xr
from scipy import fft

from enor.data.records.sensors.observations import SensorSpectra
from enor.data.records.sensors.record import SensorRecord
from enor.model.operator import Operator
from enor.prediction.held_back import HeldBack
from enor.prediction.schema import labelled
from enor.support.arrays import Array
from enor.text.specimens import SENSORS

_SAMPLES_TO_A_PERIOD, _MOST_SAMPLES = 8, 2000
_TAPER = 0.2  # of the band
_LOUD = 0.15  # of a trace's peak


def sensor_curves(record: SensorRecord) -> xr.Dataset:
    speeds, frequencies = record.image.shape
    return xr.Dataset(
        labelled(
            sensor_traces=record.traces,
            sensor_is_held_back=(
                np.isin(np.arange(record.positions.size), record.tested) & record.is_held_back
            )
            * 1,
            speed_image=record.image,
            record_band=list(record.band),
        ),
        coords={
            "record_time": np.linspace(0, record.duration, len(record.traces)),
            "record_x": record.positions,
            "record_omega": np.linspace(*record.image_omega, frequencies),
            "record_speed": np.linspace(*record.image_speeds, speeds),
        },
        attrs={"source": SENSORS.name},
    )


@dataclass(frozen=True)
class HeldBackSensors(HeldBack):
    """The traces of some sensors, within the band. The other sensors give the wave its amplitude."""

    observations: SensorSpectra

    def forecast(self, operator: Operator) -> Array:
        return self._traces(self.observations.first_shot(operator))

    def as_measured(self, forecast: Array, rng: np.random.Generator) -> Array:
        record = self.observations.record
        # The gain of a held-back sensor is known only to be like the others'.
        gain_sd = np.std(record.ln_gains[self.observations.fitted], ddof=1) * record.is_held_back
        gains = np.exp(gain_sd * rng.standard_normal((len(forecast), 1)))
        return (gains * forecast + self._traces(self._noise(rng))).astype(np.float32)

    def loads_as_measured(self, loads: Array, rng: np.random.Generator) -> Array:
        return (loads + self.observations.along_the_line(self._noise(rng))).astype(np.float32)

    def curves(self) -> xr.Dataset:
        record, (times, _) = self.observations.record, self._shown
        numbers = record.tested + 1.0
        return xr.Dataset(
            labelled(packet_dns=self._traces(record.values[0]), packet_time=record.duration),
            coords={"packet": numbers, "packet_nominal": ("packet", numbers), "trace_time": ("x", times)},
            attrs={"is_held_back": int(record.is_held_back)},
        )

    def _noise(self, rng: np.random.Generator) -> Array:
        scatter = self.observations.record.scatter
        return np.asarray(scatter * (rng.standard_normal((*scatter.shape, 2)) @ [1, 1j]) / np.sqrt(2))

    def _traces(self, values: Array) -> Array:
        _, (kept, peaks) = self._shown
        return np.asarray(self._whole_traces(values)[:, kept] / peaks, np.float32)

    @cached_property
    def _shown(self) -> tuple[Array, tuple[slice, Array]]:
        """The times at which the measured traces are loud, their place in the whole, and each trace's peak."""
        record = self.observations.record
        traces = self._whole_traces(record.values[0])
        times = np.arange(traces.shape[1]) * 2 * np.pi / self._spacing / traces.shape[1]
        sizes = np.abs(traces[:, times <= record.duration])
        peaks = sizes.max(axis=1, keepdims=True)
        first, last = np.flatnonzero((sizes > _LOUD * peaks).any(axis=0))[[0, -1]]
        margin = (last - first) // 5 + _SAMPLES_TO_A_PERIOD
        start = max(first - margin, 0)
        kept = slice(start, min(last + margin, start + _MOST_SAMPLES, sizes.shape[1]))
        return times[kept], (kept, peaks)

    @property
    def _spacing(self) -> float:
        return float(np.diff(self.observations.record.omega).mean())

    def _whole_traces(self, values: Array) -> Array:
        record = self.observations.record
        bins = np.rint(record.omega / self._spacing).astype(int)
        spectra = np.zeros((record.tested.size, bins[-1] + 1), complex)
        spectra[:, bins] = (
            values[:, record.tested].T.conj() * scipy.signal.windows.tukey(bins.size + 2, _TAPER)[1:-1]
        )
        return np.asarray(fft.irfft(spectra, fft.next_fast_len(_SAMPLES_TO_A_PERIOD * int(bins[-1]))))
