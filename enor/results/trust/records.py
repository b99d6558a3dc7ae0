"""The verdicts on a record: on its waveforms, and on its speeds alone."""

import numpy as np
import xarray as xr

from enor.data.records import WaveRecord
from enor.data.records.reading import with_traces
from enor.results.trust import remedies
from enor.results.trust.causes import causes
from enor.results.trust.far_part import Crossing, crossings
from enor.results.trust.judgement import (
    ENOUGH_COVERAGE,
    SKILFUL,
    USELESS,
    Fault,
    Grade,
    Judgement,
    coverage_grade,
    frequencies,
    instability,
    longest_stretch,
    percent_below,
    worst,
)
from enor.settings import Settings

# The test reads a little less than the true error, so these are stricter than what they stand for.
_SPEED_ERROR = 0.034  # for 5%
_FAR_COVERAGE = 0.85  # for 80%
# A window is a few periods long. It must reach a relative CRPS, or else a multiple of the noise's.
_GOOD_WINDOW, _DOUBTFUL_WINDOW = (0.15, 2.2), (0.3, 3.0)


def judge_record(settings: Settings, predictions: xr.Dataset) -> tuple[Judgement, Judgement]:
    """Return the verdict on the waveforms, and that on the speeds."""

    record = with_traces(settings["data.record"])
    if record.traces is None:
        untested = Judgement(
            "doubtful",
            "The record's far part is not at hand to test the model. Make a new run from its file.",
        )
        return untested, untested
    tests = crossings(record, predictions["omega"].values, predictions["group_velocity_ensemble"].values)
    speeds = _judge_speeds(record, tests)
    waveforms = _judge_waveforms(record, predictions, tests, speeds)
    if waveforms.grade == "good":
        return waveforms, speeds
    found = causes(record, tests, has_wrong_speeds=speeds.grade != "good")
    if speeds.grade != "good":
        speeds = _followed_by(speeds, *found)
    elif found:
        found.append("The group velocity does hold over the whole band.")
    return _followed_by(waveforms, *(found or [remedies.for_few_members(settings)])), speeds


def _judge_speeds(record: WaveRecord, tests: list[Crossing]) -> Judgement:
    passed = [_has_right_speed(test) for test in tests]
    band = longest_stretch([test.omega for test in tests], passed)
    errors = np.abs([test.speed_error for test in tests])
    where = "Between the record's near and far parts"
    if all(passed):
        within = f"within {max(errors.max(), 0.001):.1%} {frequencies(record.band, record.scales)}"
        return Judgement("good", f"{where} the group velocity is {within}.", band)
    i = int(errors.argmax())  # the first NaN, if there is one
    omega = record.scales.frequency(tests[i].omega)
    if np.isnan(errors[i]):
        words = f"At the model's speed no wave of {omega} crosses the record in its time, so none tests it."
    else:
        size = f"{errors[i]:.1%}" if errors[i] < 1 else "far"
        words = f"{where} the group velocity is {size} off at {omega}."
    return Judgement("doubtful" if np.mean(passed) > 0.5 else "poor", words, band)


def _has_right_speed(test: Crossing) -> bool:
    return abs(test.speed_error) <= _SPEED_ERROR


def _judge_waveforms(
    record: WaveRecord, predictions: xr.Dataset, tests: list[Crossing], speeds: Judgement
) -> Judgement:
    tested = [test for test in tests if np.isfinite(test.crps)]
    if not tested:
        return speeds
    crps = float(np.mean([test.crps for test in tested]))
    coverage = float(np.mean([test.coverage for test in tested]))
    window_coverage = float(predictions["packet_coverage"].mean())
    everywhere = _window_faults(predictions) + instability(predictions)
    faults = [] if speeds.grade == "good" else [Fault(speeds.grade, speeds.reason)]
    faults += _far_faults(crps, coverage) + everywhere
    passed = [_has_right_speed(t) and t.coverage >= ENOUGH_COVERAGE and t.crps <= USELESS for t in tests]
    band = None if everywhere else longest_stretch([test.omega for test in tests], passed)
    if faults:
        grade, words = worst(faults)
        if band is None or band[0] == band[1] or crps > SKILFUL:
            return Judgement(grade, words)
        return Judgement(grade, f"{words} The forecasts do hold {frequencies(band, record.scales)}.", band)
    band = band or record.band
    reason = (
        f"The far part of the record is forecast from its near part with a relative CRPS of {crps:.2f}. "
        f"The 95% band covers {percent_below(coverage)} of it, and {percent_below(window_coverage)} of the "
        f"held-back windows. The verdict holds {frequencies(band, record.scales)}."
    )
    return Judgement("good", reason, band)


def _far_faults(crps: float, coverage: float) -> list[Fault]:
    far = "The far part of the record is forecast from its near part"
    faults = []
    if crps > SKILFUL:
        words = f"{far} with a relative CRPS of {crps:.2f}, where predicting zero scores 1."
        faults.append(Fault("poor" if crps > USELESS else "doubtful", words))
    if coverage < _FAR_COVERAGE:
        words = f"{far} with a relative CRPS of {crps:.2f}, but the 95% band covers only {percent_below(coverage)}."
        faults.append(Fault(coverage_grade(coverage, crps), words))
    return faults


def _window_faults(predictions: xr.Dataset) -> list[Fault]:
    """Judge the windows together, since each holds only a few independent values."""
    crps, floor, coverage = (
        float(predictions[f"packet_{name}"].mean())
        for name in ("relative_crps", "ideal_relative_crps", "coverage")
    )

    def reaches(limit: float, times_noise: float, however_noisy: float) -> bool:
        return crps <= min(max(limit, times_noise * floor), however_noisy)

    faults = []
    if not reaches(*_GOOD_WINDOW, SKILFUL):
        grade: Grade = "doubtful" if reaches(*_DOUBTFUL_WINDOW, USELESS) else "poor"
        words = f"On held-back windows the relative CRPS is {crps:.2f}, where noise alone would score {floor:.2f}."
        faults.append(Fault(grade, words))
    if not coverage >= ENOUGH_COVERAGE:
        words = f"On held-back windows the 95% band covers only {percent_below(np.nan_to_num(coverage))}."
        faults.append(Fault(coverage_grade(coverage, crps), words))
    return faults


def _followed_by(judgement: Judgement, *sentences: str) -> Judgement:
    return judgement._replace(reason=" ".join(filter(None, [judgement.reason, *sentences])))
