"""The verdict on a bar: how the model did on packets that it was not fitted to, against what is attainable."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from enor.prediction.ideal import TEST_BARS
from enor.results.trust import remedies
from enor.results.trust.judgement import (
    ENOUGH_COVERAGE,
    HOLDS_IN_PART,
    NEARLY_EXACT,
    SKILFUL,
    USELESS,
    Band,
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
from enor.settings import Settings, is_one_of_many
from enor.text.scales import Scales

_NEAR_IDEAL, _FAR_FROM_IDEAL = 1.3, 1.6  # multiples of the ideal forecaster's CRPS
_SPEED_ERROR = 0.05
_MOST_OF_THE_BAND = 0.7  # of the band stop


class _Packet(NamedTuple):
    omega: float
    crps: float
    ideal: float | None  # the best possible relative CRPS, if the bar is disordered
    coverage: float
    speed_error: float  # the group velocity's largest, since the packet before

    @property
    def can_be_forecast(self) -> bool:
        return self.ideal is None or self.ideal < USELESS


def judge_bar(settings: Settings, predictions: xr.Dataset, has_field: bool) -> Judgement:
    scales = Scales.of(predictions.attrs)
    # A table is the very bar that matters, where a random bar is one of many.
    packets = _packets(predictions, is_given=not is_one_of_many(settings))
    if not packets:
        return Judgement(
            "doubtful",
            f"No packet reached the bar's interior, so nothing tested the model. {remedies.LATER}",
        )
    faults = [_faults(packet, scales) for packet in packets]
    passed = [packet.can_be_forecast and not own for packet, own in zip(packets, faults, strict=True)]
    unstable = instability(predictions)
    band = None if unstable else longest_stretch([packet.omega for packet in packets], passed)
    if found := [fault for own in faults for fault in own] + unstable:
        grade, words = worst(found)
        holds = f"The forecasts do hold {frequencies(band, scales)}." if band else ""
        is_too_narrow = any(packet.coverage < ENOUGH_COVERAGE for packet in packets)
        return Judgement(
            grade, _joined(words, holds, remedies.for_bar(settings, has_field, is_too_narrow)), band
        )
    if band is None:
        return Judgement("doubtful", f"{_beyond_forecast(packets, scales)} {remedies.EARLIER}")
    vouched = [packet for packet in packets if band[0] <= packet.omega <= band[1]]
    reason = _joined(
        _praise(vouched, band, scales, is_all=len(vouched) == len(packets)),
        _beyond_forecast(packets, scales),
        _untested(packets, float(predictions["band_stop_exact"]), scales),
    )
    return Judgement("good", reason, band)


def _packets(predictions: xr.Dataset, is_given: bool) -> list[_Packet]:
    """Return them by ascending frequency. One beyond the band stop counts only if there is no other."""
    name = "packet_other_bars" if "packet_other_bars_coverage" in predictions else "packet"
    omega, stop = predictions["packet"].values, float(predictions["band_stop_exact"])
    crps, coverage = (predictions[f"{name}_{score}"].values for score in ("relative_crps", "coverage"))
    if is_given:
        coverage = np.fmin(coverage, predictions["packet_coverage"].values)
    ideal = predictions.get(f"{name}_ideal_relative_crps")
    arrived = np.isfinite(crps)
    travels = arrived & (omega < stop)
    order = sorted(np.flatnonzero(travels if travels.any() else arrived), key=lambda i: omega[i])
    return [
        _Packet(
            float(omega[i]),
            float(crps[i]),
            None if ideal is None else min(float(ideal[i]), 1),  # predicting zero is always possible
            float(coverage[i]),
            _speed_error(predictions, (omega[before], omega[i])) if omega[i] < stop else 0,
        )
        for before, i in zip([*order[:1], *order], order, strict=False)
    ]


def _speed_error(predictions: xr.Dataset, band: Band) -> float:
    """Return the mean group velocity's largest relative error, where the bar has such a speed."""
    if "group_velocity_mean" not in predictions:
        return np.inf
    omega = np.linspace(*band, 30)
    ours, exact = (
        np.interp(omega, predictions["omega"].values, predictions[f"group_velocity_{name}"].values)
        for name in ("mean", "exact")
    )
    known = exact > 0
    return float(np.abs(ours[known] / exact[known] - 1).max(initial=0))


def _faults(packet: _Packet, scales: Scales) -> list[Fault]:
    omega, ideal = scales.frequency(packet.omega), packet.ideal or 0
    faults = []
    if packet.crps > max(SKILFUL, _NEAR_IDEAL * ideal):
        grade: Grade = "poor" if packet.crps > max(USELESS, _FAR_FROM_IDEAL * ideal) else "doubtful"
        best = "predicting zero scores 1" if packet.ideal is None else f"the best possible is {ideal:.2f}"
        faults.append(Fault(grade, f"At {omega} the relative CRPS is {packet.crps:.2f}, where {best}."))
    if packet.coverage < ENOUGH_COVERAGE:
        close = "the forecast is nearly exact, but its" if packet.crps <= NEARLY_EXACT else "the"
        words = f"At {omega} {close} 95% band covers only {percent_below(packet.coverage)}."
        faults.append(Fault(coverage_grade(packet.coverage, packet.crps), words))
    if packet.can_be_forecast and packet.speed_error > _SPEED_ERROR:
        size = f"up to {packet.speed_error:.1%}" if packet.speed_error < 1 else "far"
        faults.append(Fault("doubtful", f"By {omega} the group velocity is {size} off."))
    return faults


def _praise(packets: list[_Packet], band: Band, scales: Scales, is_all: bool) -> str:
    hardest = max(packets, key=lambda packet: packet.crps)
    where = frequencies(band, scales)
    opening = f"On unseen packets {where}" if is_all else f"{HOLDS_IN_PART} {where}. There"
    score = f"the relative CRPS is at most {hardest.crps:.2f}"
    if hardest.ideal is not None:
        best = f"best possible: about {hardest.ideal:.2f}"
        score = f"averaged over {TEST_BARS} bars of this material, {score} ({best})"
        opening += ","
    coverage = percent_below(min(packet.coverage for packet in packets))
    return f"{opening} {score}, and the 95% band covers at least {coverage}."


def _beyond_forecast(packets: list[_Packet], scales: Scales) -> str:
    lost = [packet for packet in packets if not packet.can_be_forecast]
    if not lost:
        return ""
    omega = scales.frequency(*(packet.omega for packet in lost[:2]), between=" and ")
    where = f"at {omega}" if len(lost) <= 2 else frequencies((lost[0].omega, lost[-1].omega), scales)
    return (
        f"The waves {where} scatter too much to be forecast: the model is about as good as can be, "
        "but no forecast does much better than predicting no wave."
    )


def _untested(packets: list[_Packet], stop: float, scales: Scales) -> str:
    if packets[-1].omega >= _MOST_OF_THE_BAND * stop:
        return ""
    return (
        f"No packet tested the rest of the pass band, which ends at {scales.frequency(stop)}: "
        f"see {remedies.named('prediction.packets')}."
    )


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
