"""Which l_gp a sweep favours for each purpose, and why."""

from typing import NamedTuple

import xarray as xr

from enor.prediction.jackknife import Ranking, rank
from enor.results.stored_truth import WRONG_TRUTH
from enor.text import wording
from enor.text.scales import Scales
from enor.text.specimens import Specimen

_POOR_COVERAGE = 0.85


class Recommendation(NamedTuple):
    purpose: str
    l_gp: float
    reason: str


def recommend_l_gp(scores: xr.Dataset, packet: int | None = None) -> list[Recommendation]:
    """Recommend an l_gp for the short-time fit, for dispersion, and for one packet or all of them."""
    if scores.sizes.get("l_gp", 0) < 2:
        return []
    found = []
    if ranking := rank(scores, "training_crps"):
        found.append(_advice(scores, "Short-time fit", ranking, "training CRPS", ".4f"))
    if ranking := rank(scores, "group_velocity_error"):
        found.append(_advice(scores, "Dispersion", ranking, "error in the measured group velocity", ".1%"))
    for index in range(scores.sizes.get("packet", 0)):
        if packet in (None, index) and (ranking := rank(scores, "packet_relative_crps", packet=index)):
            omega = Scales.of(scores.attrs).frequency(float(scores["packet"][index]), digits=4)
            purpose = Specimen.of(scores.attrs).test_name.format(number=index + 1, frequency=omega)
            advice = _advice(scores, purpose, ranking, "relative CRPS", ".2f")
            coverage = float(scores["packet_coverage"].sel(l_gp=ranking.best)[index])
            if ranking.score >= 1:
                advice = advice._replace(reason=f"{advice.reason} But no value beats predicting zero.")
            elif coverage < _POOR_COVERAGE:
                advice = advice._replace(
                    reason=f"{advice.reason} But its 95% band covers only {coverage:.0%}."
                )
            found.append(advice)
    return found


def _advice(scores: xr.Dataset, purpose: str, ranking: Ranking, score: str, style: str) -> Recommendation:
    reason = (
        f"It has the lowest {score}: {ranking.score:{style}}, against {ranking.worst_score:{style}} at worst."
    )
    if others := [wording.length(value, scores.attrs) for value in ranking.tied if value != ranking.best]:
        reason += f" Within Monte Carlo error it ties with {', '.join(others)}."
    if WRONG_TRUTH in scores.attrs:
        reason += f" {scores.attrs[WRONG_TRUTH]}"
    return Recommendation(purpose, ranking.best, reason)
