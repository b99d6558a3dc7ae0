"""Whether a record is fitted in windows of time or by its spectra."""

from collections.abc import Sequence

import numpy as np

from enor.data.records.preparation import prepare
from enor.data.records.record import Hints, Measurement, Record, WaveRecord
from enor.data.records.sensors.preparation import prepare_sensors
from enor.data.sizes import FEWEST_POSITIONS
from enor.errors import SettingsError

_OF_SPECTRA = ("source", "spreading", "band", "speeds")
_FADED = 0.6  # the amplitude in one end quarter of the line, over that in the other
_PASSED = 0.05  # the power in the last tenth of the time, over that in the loudest
_MOST_UNEXPLAINED, _MOST_LOSS, _ODDEST = 0.65, 0.4, 0.3  # of a wave, where diffusion could pass for one
_BENDING = 1.3  # group velocity over phase velocity


def prepared(measurements: Sequence[Measurement], hints: Hints) -> Record:
    asked = [f"data.{name}" for name in _OF_SPECTRA if getattr(hints, name) != Hints._field_defaults[name]]
    if hints.method == "windows":
        return prepare(measurements, [f"{key} has no effect on windows." for key in asked])
    if hints.method == "spectra":
        return prepare_sensors(measurements, hints, "It is fitted by its spectra.")
    why = _against_windows(measurements) or (f"{asked[0]} is given" if asked else "")
    if why:
        return _by_spectra(measurements, hints, why)
    try:
        record = prepare(
            measurements, ["It is a dense scan, so it is fitted in windows of time (data.method)."]
        )
    except SettingsError as refusal:
        try:
            return _by_spectra(measurements, hints, "it does not suit windows of time", must_fit=True)
        except SettingsError:
            raise refusal from None
    if why := _fading(measurements[0]) or _bending(record):
        try:
            return _by_spectra(measurements, hints, why, must_fit=True)
        except SettingsError:
            return record
    return record


def _by_spectra(
    measurements: Sequence[Measurement], hints: Hints, why: str, must_fit: bool = False
) -> Record:
    record = prepare_sensors(measurements, hints, f"It is fitted by its spectra, since {why} (data.method).")
    fades_at_once = record.k.imag.max() > _MOST_LOSS * record.k.real.max()
    if must_fit and (record.unexplained > _MOST_UNEXPLAINED or record.oddness > _ODDEST or fades_at_once):
        raise SettingsError("No wave explains it.")
    return record


def _against_windows(measurements: Sequence[Measurement]) -> str:
    if (sensors := min(each.u.shape[1] for each in measurements)) < FEWEST_POSITIONS:
        return f"it has only {sensors} sensors"
    if any(np.isnan(each.dx) for each in measurements):
        return "its sensors are unevenly placed"
    return "it comes from a shot at a known place" if measurements[0].source_x is not None else ""


def _fading(record: Measurement) -> str:
    """A wave that has not yet crossed the line is weak at its far end too, so it must have passed."""
    every = record.u.shape[1] // 200 + 1
    u = np.nan_to_num(record.u[:, ::every].astype(float), posinf=0, neginf=0)
    squares = np.square(u - np.median(u, axis=0))
    in_time = [part.mean() for part in np.array_split(squares, 10)]
    along = [part.mean() - min(in_time) for part in np.array_split(squares, 4, axis=1)]
    weaker, stronger = sorted((along[0], along[-1]))
    has_faded = in_time[-1] < _PASSED * max(in_time) and weaker < _FADED**2 * stronger
    return "its waves fade along the line" if has_faded else ""


def _bending(record: WaveRecord) -> str:
    k, omega = record.rough_dispersion[:, 1:]
    slope = np.polyfit(np.log(k), np.log(omega), 1)[0]
    return "its waves disperse strongly" if slope > _BENDING else ""
