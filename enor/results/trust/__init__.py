"""The verdict on trust: how the model did on packets that it was not fitted to, against what is attainable."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.units import Scales


class _Limits(NamedTuple):
    """What every packet must reach for one grade."""

    crps: float  # a relative CRPS that always passes; predicting zero scores 1
    times_ideal: float  # a multiple of the ideal forecaster's that passes too
    coverage: float  # the share of the attainable coverage
    unstable: float  # the most realisations that may be left out


_GRADES = {"good": _Limits(0.35, 1.4, 0.75, 0.02), "doubtful": _Limits(0.6, 1.6, 0.55, 0.2)}
# A record's windows are a few periods long, where packets travel for dozens.
_RECORD_GRADES = {"good": _Limits(0.15, 2.2, 0.7, 0.02), "doubtful": _Limits(0.3, 3.0, 0.5, 0.2)}
_NOMINAL_COVERAGE = 0.95


def judge_trust(predictions: xr.Dataset, on_other_bars: bool) -> tuple[str, str]:
    """Return `good`, `doubtful` or `poor`, and a sentence that says why.

    A packet beyond the band stop does not travel, so it counts only if there is no other.
    """
    if "packet_relative_crps" not in predictions:
        return "poor", "Every realisation of the model was unstable on the packets' bar."
    if "record_band" in predictions:
        return _judge_held_back(predictions)
    name = "packet_other_bars" if on_other_bars and "packet_other_bars_coverage" in predictions else "packet"
    omega, arrived = predictions["packet"].values, np.isfinite(predictions[f"{name}_relative_crps"].values)
    if not arrived.any():
        return (
            "doubtful",
            "No packet reached the bar's interior, so nothing tested the model. Raise prediction.time.",
        )
    travels = arrived & (omega < float(predictions["band_stop_exact"]))
    judged = travels if travels.any() else arrived

    def scores(score: str, attainable: float) -> tuple[Array, Array]:
        ideal = predictions.get(f"{name}_ideal_{score}", xr.full_like(predictions["packet"], attainable))
        return predictions[f"{name}_{score}"].values[judged], ideal.values[judged]

    (crps, ideal_crps), (coverage, ideal_coverage) = (
        scores("relative_crps", 0),
        scores("coverage", _NOMINAL_COVERAGE),
    )
    ideal_crps = np.minimum(ideal_crps, 1)  # predicting zero is always possible
    unstable, omega = float(predictions["packet_unstable"] / predictions["packet_tried"]), omega[judged]
    named = [Scales.of(predictions.attrs).text(each, 0, -1) for each in omega]
    is_disordered = f"{name}_ideal_coverage" in predictions
    where = "On unseen packets" if name == "packet" else "On other bars of this material"

    def shortfall(limits: _Limits) -> str:
        excess = crps / np.maximum(limits.crps, limits.times_ideal * ideal_crps)
        if excess[i := excess.argmax()] > 1:
            best = (
                f"the best possible is {ideal_crps[i]:.2f}" if is_disordered else "predicting zero scores 1"
            )
            return f"{where} the relative CRPS is {crps[i]:.2f} at ω = {named[i]}, where {best}."
        missing = limits.coverage * ideal_coverage - coverage
        if missing[i := missing.argmax()] > 0:
            return f"{where} the 95% band covers only {coverage[i]:.0%} at ω = {named[i]}."
        return f"{unstable:.0%} of the realisations were unstable." if unstable > limits.unstable else ""

    if reason := shortfall(_GRADES["doubtful"]):
        return "poor", reason
    if reason := shortfall(_GRADES["good"]):
        return "doubtful", reason
    best = f" (best possible: {ideal_crps[crps.argmax()]:.2f})" if is_disordered else ""
    narrow = ", which is too little" * bool(coverage.min() < 0.8)
    return "good", (
        f"{where} the relative CRPS is at most {crps.max():.2f}{best}, "
        f"and the 95% band covers at least {coverage.min():.0%}{narrow}."
    )


def _judge_held_back(predictions: xr.Dataset) -> tuple[str, str]:
    """Judge the windows together, since each holds only a few independent values."""
    crps, floor, coverage = (
        float(predictions[f"packet_{name}"].mean())
        for name in ("relative_crps", "ideal_relative_crps", "coverage")
    )
    unstable = float(predictions["packet_unstable"] / predictions["packet_tried"])
    passed = [
        grade
        for grade, limits in _RECORD_GRADES.items()
        # However large the noise, a forecast must be well ahead of predicting zero.
        if crps <= min(max(limits.crps, limits.times_ideal * floor), _GRADES[grade].crps)
        and coverage >= limits.coverage * _NOMINAL_COVERAGE
        and unstable <= limits.unstable
    ]
    reason = (
        f"On held-back windows the relative CRPS is {crps:.2f}, where noise alone would score {floor:.2f} "
        f"and predicting zero 1. The 95% band covers {coverage:.0%}."
    )
    return (*passed, "poor")[0], reason + f" {unstable:.0%} of the realisations were unstable." * (
        unstable > 0.02
    )
