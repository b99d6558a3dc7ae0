"""Our numbers beside those that Fan, Najm, Yu, Silling and D'Elia publish."""

from collections.abc import Iterator, Mapping
from typing import Any

from enor.results import PAPER_DIVISORS, Run
from enor.text.wording import number
from enor_app.reproduction.plan import BARS, LONG, USUAL, Results

# Table 1, from l_gp = 2L to L/128, for L = 20.
TABLE_1 = {
    bar: dict(
        zip((20 / divisor for divisor in PAPER_DIVISORS), (value / 1e4 for value in values), strict=True)
    )
    for bar, values in (
        ("periodic", (48, 48, 48, 48, 47, 46, 45, 44, 43)),
        ("random", (80, 80, 80, 79, 79, 77, 76, 76, 76)),
    )
}
SOURCE, RAMP = "source k=10", "ramp ω=1.05"
TABLE_1_HEADINGS = ("Bar", "l_gp", "Paper", "Ours", "Monte Carlo error", "Ours / paper", "R̂", "ESS")
COMPARISON_HEADINGS = ("Quantity", *(f"{bar}: {whose}" for bar in BARS for whose in ("paper", "ours")))


def table_1(results: Mapping[str, Results]) -> Iterator[list[str]]:
    for bar, (sweep, _) in results.items():
        for l_gp in sorted(sweep.runs, reverse=True):
            summary, published = sweep.runs[l_gp].summary, TABLE_1[bar][l_gp]
            error = float(sweep.scores["training_crps_error"].sel(l_gp=l_gp))
            yield [
                bar, f"{l_gp:g}", f"{published:.4f}", f"{summary['training_crps']:.5f}", f"{error:.5f}",
                f"{summary['training_crps'] / published:.2f}",
                number(summary["r_hat_max"], ".3f"), number(summary["ess_bulk_min"], ".0f"),
            ]  # fmt: skip


def comparison(results: Mapping[str, Results]) -> Iterator[list[str]]:
    periodic, random = (_ours(results[bar]) for bar in BARS)
    for (quantity, (first, second), style, one), (*_, other) in zip(periodic, random, strict=True):
        yield [quantity, first, number(one, style), second, number(other, style)]


def _ours(results: Results) -> list[tuple[str, tuple[str, str], str, Any]]:
    """List each quantity with its published values for both bars, its format, and our value."""
    runs, long, usual = results.runs, results.sweep.runs[LONG], results.sweep.runs[USUAL]
    paper, additive, unknown = runs["paper"].summary, runs["additive"].summary, ("–", "–")
    rows = [
        ("Acceptance, paper preset", ("0.42", "0.39"), ".2f", paper["acceptance"]),
        ("Largest R̂, paper preset", ("1.0019", "1.0038"), ".4f", paper["r_hat_max"]),
        ("Multivariate ESS of 24,000, paper preset", ("6000", "–"), ".0f", paper["ess_multivariate"]),
        ("Smallest bulk ESS, paper preset", unknown, ".0f", paper["ess_bulk_min"]),
        ("ln σ_gp", ("-2.0", "-1.8"), ".2f", usual.summary["ln_sigma_gp"]),
        ("ln σ_gp with γ = 2", ("-2.0", "-1.8"), ".2f", runs["gamma-2"].summary["ln_sigma_gp"]),
        ("Band stop measured on the DNS", ("4", "3"), ".2f", long.summary["band_stop_measured_dns"]),
        ("BNOR CRPS, push-forward", ("0.051", "0.041"), ".4f", additive["training_crps_parameters"]),
        ("BNOR CRPS, posterior predictive", ("0.039", "0.025"), ".4f", additive["training_crps"]),
    ]
    for load, published in ((SOURCE, ("0.0037", "0.0122")), (RAMP, ("0.0232", "0.0262"))):
        rows.append((f"Mean sd, {load}", published, ".4f", _sd(long, load)))
        rows.append((f"Mean sd, {load}, with γ = 2", published, ".4f", _sd(runs["gamma-2"], load)))
    return rows


def _sd(run: Run, load: str) -> float:
    assert run.predictions is not None
    return float(run.predictions["training_sd"].sel(load=load))
