"""The one l_gp to take from a sweep: that whose forecasts of unseen waves are best."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from enor.prediction.jackknife import standard_error
from enor.results.preview import Preview
from enor.results.run import Run
from enor.results.stored_truth import WRONG_TRUTH
from enor.results.trust.remedies import RECIPE, has_field, uses_recipe
from enor.support.arrays import Array
from enor.text import wording
from enor.text.specimens import Specimen

_ABOUT_AS_WELL = 0.05  # of the best score
_TIE = 2.26  # standard errors of a difference: Student's 95% point for the jackknife's ten groups


class Advice(NamedTuple):
    """The l_gp to take. Its numbers are in the units of the sweep's `values`."""

    l_gp: float
    range: tuple[float, float]  # the lowest and the highest value that does about as well
    reason: str


class _Score(NamedTuple):
    value: float
    shifts: Array | None  # the jackknife's; a coarse preview has none


def advise_l_gp(runs: Mapping[float, Run | Preview]) -> Advice | None:
    """Choose among runs or previews that differ in l_gp alone. It is None until one has a forecast."""
    scores = {l_gp: score for l_gp in sorted(runs) if (score := _score(runs[l_gp].predictions))}
    if not scores:
        return None
    values = list(scores)
    best = min(values, key=lambda l_gp: scores[l_gp].value)
    alike = _neighbours_alike(scores, best)
    # Where all do alike, the lowest score is an accident, and the middle is the safest.
    favourite = values[len(values) // 2] if alike == values else best
    trusted = [l_gp for l_gp in alike if runs[l_gp].summary.get("trust") == "good"]
    chosen = min(trusted or alike, key=lambda l_gp: abs(np.log(l_gp / favourite)))
    sentences = [*_comparison(runs[chosen], scores, chosen, alike), *_cautions(runs, chosen, values)]
    if alike != values and best in (values[0], values[-1]):
        end = "shortest" if best == values[0] else "longest"
        sentences.insert(
            2, f"The best score is at the {end} value tried, so one beyond it may do better still."
        )
    return Advice(chosen, (alike[0], alike[-1]), " ".join(sentences))


def advice_text(advice: Advice, attributes: Mapping[str, Any]) -> str:
    """Write the advice in the input's units. `attributes` are a run's summary, or those of the scores."""
    return f"Take l_gp = {wording.length(advice.l_gp, attributes)}. {advice.reason}"


def _score(predictions: xr.Dataset | None) -> _Score | None:
    """Average the relative CRPS over the packets that travel, or over a record's held-back windows."""
    if predictions is None or "packet_relative_crps" not in predictions:
        return None
    counted = np.isfinite(predictions["packet_relative_crps"].values)
    travels = counted & (predictions["packet"].values < float(predictions.get("band_stop_exact", np.inf)))
    counted = travels if travels.any() else counted
    if not counted.any():
        return None
    # One disordered bar favours whichever l_gp suits its accidents.
    crps = predictions.get("packet_other_bars_relative_crps", predictions["packet_relative_crps"])
    shifts = predictions.get("packet_relative_crps_shift")
    return _Score(
        float(np.nanmean(crps.values[counted])),
        None if shifts is None else shifts.values[:, counted].mean(axis=1),
    )


def _neighbours_alike(scores: Mapping[float, _Score], best: float) -> list[float]:
    """Return the unbroken stretch of values about the best that do about as well."""
    values = list(scores)
    low = high = values.index(best)
    while low > 0 and _is_alike(scores[values[low - 1]], scores[best]):
        low -= 1
    while high + 1 < len(values) and _is_alike(scores[values[high + 1]], scores[best]):
        high += 1
    return values[low : high + 1]


def _is_alike(score: _Score, best: _Score) -> bool:
    margin = _ABOUT_AS_WELL * best.value
    if score.shifts is not None and best.shifts is not None:
        margin = max(margin, _TIE * float(standard_error(score.shifts - best.shifts)))
    return score.value - best.value <= margin


def _comparison(
    run: Run | Preview, scores: Mapping[float, _Score], chosen: float, alike: list[float]
) -> list[str]:
    def named(l_gp: float) -> str:
        return wording.length(l_gp, run.summary)

    crps = f"the mean relative CRPS of the {Specimen.of(run.summary).tests}"
    own = scores[chosen].value
    if len(scores) == 1:
        return [f"Only this value has a forecast, so nothing is compared: {crps} is {own:.2f}."]
    span = f"from {named(alike[0])} to {named(alike[-1])}"
    worst = max(scores, key=lambda l_gp: scores[l_gp].value)
    lowest, highest = min(score.value for score in scores.values()), scores[worst].value
    if len(alike) < len(scores):
        return [
            f"There {crps} is {own:.2f}, against {highest:.2f} at l_gp = {named(worst)}.",
            f"Values {span} do about as well." if len(alike) > 1 else "The values beside it do worse.",
        ]
    if not has_field(run.summary):
        return [f"l_gp makes no difference {span}: these waves do not scatter, so they need no field."]
    if highest <= (1 + _ABOUT_AS_WELL) * lowest:
        return [f"l_gp makes no difference {span}: {crps} stays within {_ABOUT_AS_WELL:.0%} of {lowest:.2f}."]
    return [
        f"l_gp makes no difference {span} that this sweep can tell from Monte Carlo error: "
        f"{crps} lies between {lowest:.2f} and {highest:.2f}.",
        "Raise prediction.members to tell the values apart.",
    ]


def _cautions(runs: Mapping[float, Run | Preview], chosen: float, scored: list[float]) -> list[str]:
    for run in runs.values():
        if WRONG_TRUTH in run.summary:
            return [run.summary["trust_reason"]]
    cautions = []
    if unscored := [wording.length(l_gp, runs[l_gp].summary) for l_gp in sorted(runs) if l_gp not in scored]:
        cautions.append(f"There was no forecast to score at l_gp = {', '.join(unscored)}.")
    grades = {run.summary.get("trust") for run in runs.values()}
    own = runs[chosen].summary.get("trust")
    if own in (None, "good"):
        return cautions
    if len(runs) > 1 and len(grades) == 1:
        cautions.append(f"But trust is {own} in every run, so no l_gp here mends the forecasts.")
    else:
        cautions.append(f"But trust in that run is {own}.")
    if not uses_recipe(runs[chosen].settings):
        cautions.append(f"For forecasts, use the {RECIPE} preset.")
    return cautions
