"""How a run ended, in words. Only a good run gets the word that `GOOD` holds."""

import math
from typing import Literal, NamedTuple

from enor.runs.diagnostics import ESS_NEEDED, R_HAT_LIMIT
from enor.runs.run import Run
from enor.settings import PARAMETERS

GOOD = "Converged"
_LOW_ACCEPTANCE = 0.15


class Verdict(NamedTuple):
    tone: Literal["good", "warning", "error", "neutral"]
    headline: str
    advice: str = ""


def verdict(run: Run) -> Verdict:
    """For a run that is no longer going."""
    summary = run.summary
    if summary["status"] == "failed":
        return Verdict("error", "Failed", summary["error"])
    if summary["status"] != "finished":
        headline = "Stopped" if summary["status"] == "stopped" else "Interrupted"
        if summary["draws"] == 0:
            return Verdict("neutral", headline, "The run ended before its burn-in did.")
        return Verdict("neutral", headline, f"{summary['draws']} draws of each chain are kept.")
    if summary["converged"]:
        return Verdict("good", GOOD, _bound_warning(run))
    return Verdict("warning", *_shortfall(run))


def _shortfall(run: Run) -> tuple[str, str]:
    summary, settings = run.summary, run.settings
    r_hat, ess = summary["r_hat_max"] or math.inf, summary["ess_bulk_min"] or 1
    if summary["acceptance"] < _LOW_ACCEPTANCE:
        problem = f"The fine level accepted only {summary['acceptance']:.0%} of the draws."
        return "Chains stuck", f"{problem} {_remedy_for_rejections(run)}"
    # R̂ needs about this many effective draws a chain to settle below its limit.
    wanted = max(ESS_NEEDED, 300 * settings["sampler.chains"])
    draws = 100 * math.ceil(settings["sampler.draws"] * min(max(wanted / ess, 2), 100) / 100)
    remedy = f"Raise {_named('sampler.draws')} to about {draws}"
    if settings["sampler.subchain"] < 100:
        remedy += f", or {_named('sampler.subchain')} to 500"
    if r_hat > R_HAT_LIMIT:
        return "Chains disagree", f"R̂ is {r_hat:.3f}, above {R_HAT_LIMIT}. {remedy}."
    return "Too few effective draws", f"ESS is {ess:.0f}, below {ESS_NEEDED}. {remedy}."


def _remedy_for_rejections(run: Run) -> str:
    if run.settings["sampler.subchain"] < 10:
        return f"Raise {_named('sampler.subchain')} to 500."
    return (
        f"Raise {_named('sampler.tune')} to {max(100, 3 * run.settings['sampler.tune'])}; failing that, "
        f"raise {_named('model.epsilon')} or lower {_named('model.prior_sd')}."
    )


def _bound_warning(run: Run) -> str:
    assert run.draws is not None
    low, high = run.draws["constant_data"]["ln_sigma_gp_bounds"].values
    values = run.draws["posterior"]["ln_sigma_gp"].values
    if min(values.mean() - low, high - values.mean()) > 1.5 * values.std():
        return ""
    return f"But ln σ_gp leans on a bound of its prior: widen {_named('model.sigma_bounds')}."


def _named(key: str) -> str:
    return f"{PARAMETERS[key].label} ({key})"
