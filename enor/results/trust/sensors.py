"""The verdicts on a record from sensors: on the held-back traces, and on the speeds alone."""

import numpy as np
import scipy  # which imports its slow parts when they are first used
import xarray as xr

from enor.data.records.sensors.choices import MANY_SENSORS
from enor.data.records.sensors.curves import Curves
from enor.data.records.sensors.record import SensorRecord
from enor.results.trust.judgement import (
    ENOUGH_COVERAGE,
    HOLDS_IN_PART,
    SKILFUL,
    USELESS,
    Fault,
    Grade,
    Judgement,
    coverage_grade,
    instability,
    longest_stretch,
    percent_below,
    worst,
)
from enor.settings import Settings
from enor.support.arrays import Array

# Each pair is the most that is good, and the most that is doubtful.
_UNEXPLAINED, _SECOND_WAVE, _ODDNESS = (0.3, 0.65), (0.25, 0.65), (0.3, 0.5)
_HALVES_DIFFER, _HALF_WIDTH, _MISSES = (0.035, 0.15), (0.05, 0.15), (0.025, 0.1)
_SHIFT = 3  # the most phase that a second wave adds along the line, for each unit of its relative amplitude
_UNSURE_LOSS = 0.25  # sd of ln attenuation
_GROUP_ERROR, _SDS = 0.05, 2.5
_LEAST_BEND, _BY_CHANCE = 0.02, 0.001  # the rms of a parabola through the ln gains; and its p-value


def judge_sensors(settings: Settings, predictions: xr.Dataset) -> tuple[Judgement, Judgement]:
    """Return the verdict on the waveforms, and that on the speeds."""
    record = settings["data.record"]
    speeds = _judge_speeds(record, predictions)
    return _judge_traces(record, predictions, speeds), speeds._replace(
        reason=f"{speeds.reason} {_on_loss(record)}"
    )


def _judge_speeds(record: SensorRecord, predictions: xr.Dataset) -> Judgement:
    def in_band(values: Array) -> Array:
        return np.interp(record.omega, predictions["omega"].values, values)

    mean = in_band(predictions["phase_velocity_mean"].values)
    low, *_, high = map(in_band, predictions["phase_velocity_band"].values)
    # Along a line of few wavelengths, a second wave cannot be told from this one, and shifts its speed.
    shift = _SHIFT * np.sqrt(record.second_wave) / (record.k.real * np.ptp(record.positions))
    shift *= record.positions.size > 2  # what two sensors leave is noise
    half_width = np.max([(high - low) / (2 * mean), 2 * record.speed_spread, shift], axis=0)
    misses = np.abs(mean * record.k.real / record.omega - 1)
    faults = _of_the_wave(record)
    band = None if faults else longest_stretch(list(record.omega), list(half_width <= _HALF_WIDTH[0]))
    if half_width.max() > _HALF_WIDTH[0]:
        where = record.scales.cycles(record.omega[half_width.argmax()])
        words = f"At {where} the phase velocity is known only to ±{half_width.max():.0%}."
        is_useless = np.median(half_width) > _HALF_WIDTH[1]
        faults.append(
            Fault("poor" if is_useless else "doubtful", f"{words} A longer line of sensors would help.")
        )
    if grade := _grade(float((misses - record.speed_spread).max()), _MISSES):
        words = f"The kernel misses the record's own speeds by up to {misses.max():.0%}. Narrow data.band."
        faults.append(Fault(grade, words))
        band = None
    if not faults:
        known = f"The phase velocity is known to ±{half_width.max():.1%} {_from_to(record, record.band)}"
        return Judgement(
            "good", f"{known}, and one wave explains {1 - record.unexplained:.0%} of the record.", band
        )
    grade, words = worst(faults)
    holds = f" The speeds do hold {_from_to(record, band)}." if band and band[0] < band[1] else ""
    return Judgement(grade, words + holds, band)


def _of_the_wave(record: SensorRecord) -> list[Fault]:
    """Return the signs that the record does not hold one wave in a uniform material, the most telling first."""
    signs: list[tuple[Grade | None, str]] = [
        (
            _grade(record.second_wave, _SECOND_WAVE),
            f"A second wave has {record.second_wave:.0%} of this one's energy. See the picture of speeds, and "
            "narrow data.band to where one of them rules.",
        ),
        (
            _grade(record.halves_differ, _HALVES_DIFFER),
            f"The speeds differ by {record.halves_differ:.0%} between the two halves of the line, so the material "
            "may not be uniform. Give the sensors of one half.",
        ),
        (
            _grade(record.unexplained, _UNEXPLAINED),
            f"One wave explains only {1 - record.unexplained:.0%} of the record. The rest is noise or other waves.",
        ),
        (
            _grade(record.oddness, _ODDNESS),
            "This wave's speed changes with the frequency as no usual wave's does. Check the positions, or set "
            "data.speeds.",
        ),
        (
            "doubtful" if record.rival else None,
            f"The sensors cannot tell this wave from one that is {record.rival:.2f} times as fast. Set data.speeds, "
            "or add a sensor close to another.",
        ),
        (
            "doubtful" if record.has_clipped else None,
            "Some channels are clipped. Measure again with less gain.",
        ),
    ]
    return [Fault(grade, words) for grade, words in signs if grade]


def _judge_traces(record: SensorRecord, predictions: xr.Dataset, speeds: Judgement) -> Judgement:
    crps, coverage = (float(predictions[f"packet_{name}"].mean()) for name in ("relative_crps", "coverage"))
    whose = "The held-back sensors' traces are" if record.is_held_back else "The farthest sensor's trace is"
    score = f"{whose} {'forecast' if record.is_held_back else 'fitted'} with a relative CRPS of {crps:.2f}"
    faults = instability(predictions)
    if grade := _grade(crps, (SKILFUL, USELESS)):
        faults.append(Fault(grade, f"{score}, where predicting zero scores 1."))
    if not coverage >= ENOUGH_COVERAGE:
        words = f"{score}, but the 95% band covers only {percent_below(np.nan_to_num(coverage))}."
        faults.append(Fault(coverage_grade(coverage, crps), words))
    if speeds.grade != "good":
        faults.append(Fault(speeds.grade, f"{score}, but the speeds are in doubt."))
    if not record.is_held_back:
        faults.append(
            Fault("doubtful", f"{score}. With under five sensors, none can be spared to test a forecast.")
        )
    if _gains_bend(record):
        words = "The waves' size changes along the line as no loss explains."
        remedy = "If they spread from a point, set data.source."
        faults.append(Fault("doubtful", f"{score}, but new waves may not be. {words} {remedy}"))
    if faults:
        return Judgement(*worst(faults))
    return _where_packets_hold(
        record, predictions, f"{score}, and the 95% band covers {percent_below(coverage)}."
    )


def _where_packets_hold(record: SensorRecord, predictions: xr.Dataset, scores: str) -> Judgement:
    """Packets travel at the group velocity. It is a slope, so near the band's ends it is far less sure."""
    smooth, spread = Curves.through(
        record.spectra, record.k, record.ln_gains, record.gain_sd
    ).group_velocity()
    learnt = np.interp(record.omega, predictions["omega"].values, predictions["group_velocity_mean"].values)
    is_known = np.abs(learnt / smooth - 1) + _SDS * spread <= _GROUP_ERROR
    band = longest_stretch(record.omega.tolist(), is_known.tolist())
    unsure = f"the group velocity may be over {_GROUP_ERROR:.0%} off"
    if band is None or band[0] == band[1]:
        return Judgement("doubtful", f"{scores} But {unsure}.")
    if band[1] - band[0] < np.ptp(record.band) / 2:
        words = f"But in most of the band {unsure}. The forecasts do hold {_from_to(record, band)}."
        return Judgement("doubtful", f"{scores} {words}", band)
    if is_known.all():
        return Judgement("good", f"{scores} That holds {_from_to(record, band)}.", band)
    return Judgement(
        "good", f"{HOLDS_IN_PART} {_from_to(record, band)}: beyond that, {unsure}. {scores}", band
    )


def _gains_bend(record: SensorRecord) -> bool:
    """Loss takes the mean slope of a spreading that was not fitted, and leaves its bend to the gains."""
    is_live = record.spectra.is_live.any(axis=0)
    if is_live.sum() < MANY_SENSORS:
        return False
    x, gains = record.positions[is_live], record.ln_gains[is_live]
    line, parabola = (np.polynomial.Polynomial.fit(x, gains, degree)(x) for degree in (1, 2))
    bend, freedom = np.square(parabola - line).sum(), x.size - 3
    by_chance = scipy.special.fdtrc(1, freedom, freedom * bend / (np.square(gains - parabola).sum() + 1e-300))
    return bool(bend > x.size * _LEAST_BEND**2 and by_chance < _BY_CHANCE)


def _on_loss(record: SensorRecord) -> str:
    if record.loss_spread > _UNSURE_LOSS or _gains_bend(record):
        return (
            "The attenuation is not determined: the sensors' gains or the spreading could explain it as well."
        )
    return f"The attenuation is known to about ±{2 * record.loss_spread:.0%}."


def _grade(value: float, limits: tuple[float, float]) -> Grade | None:
    return None if value <= limits[0] else "doubtful" if value <= limits[1] else "poor"


def _from_to(record: SensorRecord, band: tuple[float, float]) -> str:
    return f"from {record.scales.cycles(band[0])} to {record.scales.cycles(band[1])}"
