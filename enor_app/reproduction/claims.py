"""The paper's qualitative claims, each put to a test that it could fail."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from enor.previews import PACKET_CENTRE
from enor.results import Run, all_parameters, arviz_statistics, rank
from enor.text.wording import number
from enor_app.reproduction.plan import LONG, SHORT, SHORTEST, USUAL, Results

CLAIM_HEADINGS = ("Claim", "Bar", "Holds", "Evidence")
_Z_LIMIT = 4  # for the worst of 52 comparisons
_LEAST_SHIFT = 0.02  # of a band stop; the measuring packets lie 0.1 apart


class Finding(NamedTuple):
    claim: str
    holds: bool
    evidence: str


def claims(results: Mapping[str, Results]) -> list[list[str]]:
    found = [(bar, finding) for bar, own in results.items() for finding in _findings(own)]
    periodic, random = (own.sweep.runs[USUAL].summary["ln_sigma_gp"] for own in results.values())
    found.append(
        (
            "both",
            Finding(
                "Disorder raises σ_gp", random > periodic, f"ln σ_gp goes from {periodic:.2f} to {random:.2f}"
            ),
        )
    )
    order = [finding.claim for _, finding in found]
    found.sort(key=lambda each: order.index(each[1].claim))
    return [[claim, bar, "yes" if holds else "no", evidence] for bar, (claim, holds, evidence) in found]


def _findings(results: Results) -> Iterator[Finding]:
    sweep, runs = results
    long, data = sweep.runs[LONG], sweep.runs[LONG].predictions
    assert data is not None
    share = float(data["training_parameters_sd"].mean() / data["training_sd"].mean())
    yield Finding(
        "The field dominates the uncertainty", share < 0.5, f"the parameters alone give {share:.1%} of the sd"
    )

    stops = [sweep.runs[l_gp].summary["band_stop_measured"] for l_gp in (LONG, SHORT)]
    lower = None not in stops and stops[1] < stops[0] - _LEAST_SHIFT
    evidence = f"{number(stops[0], '.2f')} at l_gp = {LONG:g}, {number(stops[1], '.2f')} at {SHORT:g}"
    yield Finding("A short l_gp lowers the band stop", lower, evidence)

    yield _suits("A short l_gp suits low frequencies", sweep.scores, 0, SHORTEST, LONG)
    yield _suits("A long l_gp suits frequencies near the band stop", sweep.scores, -2, LONG, SHORTEST)

    model, dns = (
        _share_travelled(long, data[name].isel(packet=-1)) for name in ("packet_ensemble", "packet_dns")
    )
    evidence = (
        f"at ω = {float(data['packet'][-1]):g} it gets {model:.1%} as far as a long wave (DNS {dns:.1%})"
    )
    yield Finding("A packet inside the gap stops", model < 0.1, evidence)

    enor, bnor = long.summary["training_crps"], runs["additive"].summary["training_crps"]
    yield Finding("ENOR beats BNOR", enor < bnor, f"training CRPS {enor:.4f} against {bnor:.4f}")

    many, one = (run.summary for run in (sweep.runs[USUAL], runs["single"]))
    evidence = "; ".join(
        f"{name}: ESS {number(own['ess_bulk_min'], '.0f')}, R̂ {number(own['r_hat_max'], '.3f')}, "
        f"{own['fine_evaluations']} fine evaluations"
        for name, own in (("single", one), ("MLDA", many))
    )
    has_few_draws = (one["ess_bulk_min"] or 0) < (many["ess_bulk_min"] or 0) / 10
    # An ESS is never much below the number of chains, so short chains are told apart by R̂.
    disagrees = (one["r_hat_max"] or math.inf) > 2 * (many["r_hat_max"] or math.inf)
    yield Finding("A single level mixes poorly", has_few_draws or disagrees, evidence)

    worst = _worst_difference(runs["paper"], runs["paper-quadratic"])
    evidence = f"means and variances differ by at most {worst:.1f} Monte Carlo errors"
    yield Finding("The coarse level leaves the posterior alone", worst < _Z_LIMIT, evidence)


def _suits(claim: str, scores: xr.Dataset, packet: int, favoured: float, other: float) -> Finding:
    """Test whether the favoured end of the sweep beats the other by more than Monte Carlo error."""
    ends = scores.sel(l_gp=[favoured, other])
    between, overall = (rank(each, "packet_relative_crps", packet=packet) for each in (ends, scores))
    first, second = ends["packet_relative_crps"].isel(packet=packet).values
    evidence = (
        f"at ω = {float(scores['packet'][packet]):g}, "
        f"relative CRPS {first:.2f} at l_gp = {favoured:g} and {second:.2f} at {other:g}"
    )
    if between and len(between.tied) > 1:
        evidence += ", a tie"
    return Finding(
        claim,
        bool(between and between.tied == (favoured,)),
        evidence + (f"; best at {overall.best:g}" if overall else ""),
    )


def _share_travelled(run: Run, wave: xr.DataArray) -> float:
    assert run.draws is not None
    distance = float(((wave["x"] - wave["x"][0]) * wave**2).sum() / (wave**2).sum())
    return (
        distance
        / float(run.draws["constant_data"].dataset["c0"])
        / (run.settings.number("prediction.time") - PACKET_CENTRE)
    )


def _worst_difference(first: Run, second: Run) -> float:
    means, errors = [], []
    for run in (first, second):
        assert run.draws is not None
        draws = np.moveaxis(all_parameters(run.draws), -1, 0)
        both = np.concatenate([draws, (draws - draws.mean(axis=(1, 2), keepdims=True)) ** 2])
        means.append(both.mean(axis=(1, 2)))
        errors.append(arviz_statistics().mcse(both, method="mean"))
    return float(np.max(np.abs(means[0] - means[1]) / np.hypot(errors[0], errors[1])))
