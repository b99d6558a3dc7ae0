"""A run's two verdicts in words: whether its chains converged, and whether its forecasts can be trusted."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Protocol

import xarray as xr

from enor.inference.diagnostics import ESS_NEEDED, R_HAT_LIMIT
from enor.results.stored_truth import WRONG_TRUTH
from enor.results.trust.judgement import HOLDS_IN_PART
from enor.results.trust.remedies import has_field, named
from enor.settings import Settings, applies

GOOD = "Converged"
_TRUST_TONES: dict[str, Literal["good", "warning", "error"]] = {
    "good": "good",
    "doubtful": "warning",
    "poor": "error",
}
_LOW_ACCEPTANCE = 0.15


class Verdict(NamedTuple):
    tone: Literal["good", "warning", "error", "neutral"]
    headline: str
    advice: str = ""
    remedy: tuple[tuple[str, Any], ...] = ()  # the changes of settings that the advice describes


class _Run(Protocol):
    @property
    def summary(self) -> Mapping[str, Any]: ...
    @property
    def settings(self) -> Settings: ...
    @property
    def draws(self) -> xr.DataTree | None: ...


def verdict(run: _Run) -> Verdict:
    """Judge a run that is no longer going."""
    summary, settings, draws = run.summary, run.settings, run.draws
    if summary["status"] == "failed":
        return Verdict("error", "Failed", summary["error"])
    if summary["status"] != "finished":
        headline = "Stopped" if summary["status"] == "stopped" else "Interrupted"
        if summary["draws"] == 0:
            return Verdict("neutral", headline, "The run ended before its burn-in did.")
        return Verdict("neutral", headline, f"{summary['draws']} draws of each chain are kept.")
    if summary["converged"]:
        return Verdict(
            "good", GOOD, summary.get("l_gp_note") or no_field_note(summary) or _bound_warning(draws)
        )
    return _shortfall(summary, settings)


def no_field_note(summary: Mapping[str, Any]) -> str:
    if has_field(summary):
        return ""
    return "These waves do not scatter, so they need no field, and l_gp has no effect."


def trust_verdict(summary: Mapping[str, Any]) -> Verdict | None:
    """Return None for a run that has not finished, or that was stored in format 1, unless its truth was wrong."""
    if WRONG_TRUTH in summary:
        return Verdict("error", "Trust: poor", str(summary["trust_reason"]))
    if summary["status"] != "finished" or (trust := summary.get("trust")) not in _TRUST_TONES:
        return None
    words = str(summary["trust_reason"])
    if (of_speeds := summary.get("trust_speeds_reason")) and of_speeds != words:
        words += f" Trust in the speeds alone: {summary['trust_speeds']}. {of_speeds}"
    return Verdict(_TRUST_TONES[trust], f"Trust: {trust}", words)


def qualified_trust(summary: Mapping[str, Any]) -> Verdict | None:
    """Do as `trust_verdict` does, with a headline that says so if `good` holds for only some frequencies."""
    trust = trust_verdict(summary)
    if trust and trust.tone == "good" and trust.advice.startswith(HOLDS_IN_PART):
        return trust._replace(headline=f"{trust.headline}, but not at all frequencies")
    return trust


def _shortfall(summary: Mapping[str, Any], settings: Settings) -> Verdict:
    r_hat, ess = summary["r_hat_max"] or math.inf, summary["ess_bulk_min"] or 1
    if settings["sampler.method"] == "single":
        advice = (
            f"R̂ is {r_hat:.2f} and ESS {ess:.0f}: with a single level, every small step needs the full model. "
            f"Set {named('sampler.method')} to mlda."
        )
        return Verdict("warning", "Chains disagree", advice, (("sampler.method", "mlda"),))
    if summary["acceptance"] < _LOW_ACCEPTANCE:
        return _stuck(summary["acceptance"], settings)
    # R̂ needs about this many effective draws a chain to settle below its limit.
    wanted = max(ESS_NEEDED, 300 * settings["sampler.chains"])
    draws = 100 * math.ceil(settings["sampler.draws"] * min(max(wanted / ess, 2), 100) / 100)
    draws = min(draws, 100_000)
    advice, remedy = (f"Raise {named('sampler.draws')} to about {draws}", (("sampler.draws", draws),))
    if applies("sampler.subchain", settings) and settings["sampler.subchain"] < 100:
        advice += f", or {named('sampler.subchain')} to 500"
    if settings.uses("sampler.coarse", "stepwise"):
        advice += f", or set {named('sampler.coarse')} to quadratic"
    if r_hat > R_HAT_LIMIT:
        size = f"{r_hat:.3f}, above" if round(r_hat, 3) > R_HAT_LIMIT else "just above"
        return Verdict("warning", "Chains disagree", f"R̂ is {size} {R_HAT_LIMIT}. {advice}.", remedy)
    return Verdict(
        "warning", "Too few effective draws", f"ESS is {ess:.0f}, below {ESS_NEEDED}. {advice}.", remedy
    )


def _stuck(acceptance: float, settings: Settings) -> Verdict:
    tune = min(max(100, 3 * settings["sampler.tune"]), 100_000)
    remedy: tuple[str, Any]
    if settings.uses("sampler.coarse", "stepwise"):
        remedy = ("sampler.coarse", "quadratic")
        advice = (
            "The stepwise model hardly uses the data, so its proposals are spread far wider than the posterior. "
            f"Set {named('sampler.coarse')} to quadratic, or use the paper preset."
        )
    elif applies("sampler.subchain", settings) and settings["sampler.subchain"] < 10:
        remedy, advice = ("sampler.subchain", 500), f"Raise {named('sampler.subchain')} to 500."
    else:
        remedy = ("sampler.tune", tune)
        advice = (
            f"Raise {named('sampler.tune')} to {tune}; failing that, "
            f"raise {named('model.epsilon')} or lower {named('model.prior_sd')}."
        )
    problem = f"The full model accepted only {acceptance:.0%} of the draws."
    return Verdict("warning", "Chains stuck", f"{problem} {advice}", (remedy,))


def _bound_warning(draws: xr.DataTree | None) -> str:
    assert draws is not None
    warnings = []
    for name in (name for name in draws["posterior"].data_vars if str(name).startswith("ln_")):
        if name == "ln_sigma_dispersion":  # its bounds are narrow on purpose
            continue
        low, high = draws["constant_data"].dataset[f"{name}_bounds"].values
        values = draws["posterior"].dataset[name].values
        if min(values.mean() - low, high - values.mean()) <= 1.5 * values.std() < (high - low) / 3:
            side = "lower" if values.mean() < (low + high) / 2 else "upper"
            symbol, key = ("l_gp", "model.l_gp_bounds") if name == "ln_l_gp" else ("σ", "model.sigma_bounds")
            warnings.append(
                f"But {symbol} is close to the {side} end of its allowed range: see {named(key)}."
            )
    return " ".join(warnings)
