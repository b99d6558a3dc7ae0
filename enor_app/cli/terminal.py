"""A job's progress and outcome, in a terminal or a log."""

import signal
import sys
from collections.abc import Callable, Sequence

from enor.jobs import AnyJob, follow, stop_and_save
from enor.results import Run, Sweep, advice_text, recommend_l_gp, trust_verdict, verdict
from enor.settings import Settings, cautions
from enor.text import wording

_EXIT_CODES = {"finished": 0, "failed": 1, "stopped": 130}
UPDATE_SECONDS = 3.0  # a terminal shows no plots


def warn(settings: Settings) -> None:
    for caution in cautions(settings):
        print(f"Warning: {caution}", file=sys.stderr)


def follow_and_report(job: AnyJob) -> int:
    """Follow a job to its end, print the outcome and return the exit code."""
    _follow_until_ended(job)
    return report(job.result) if isinstance(job.result, Run) else report_sweep(job.result)


def follow_each(parts: Sequence[tuple[str, Callable[[], AnyJob]]]) -> int:
    """Start and follow jobs one after another, until one does not finish."""
    for place, (name, start) in enumerate(parts, start=1):
        _follow_until_ended(job := start(), f"{place}/{len(parts)} {name} · ")
        if job.status != "finished":
            return follow_and_report(job)
    return 0


def _follow_until_ended(job: AnyJob, prefix: str = "") -> None:
    # A shutdown sends SIGTERM, which should end a run as tidily as Ctrl-C.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    job.update_every(UPDATE_SECONDS)
    try:
        follow(job, prefix, log=True)
    except KeyboardInterrupt:
        stop_and_save(job)
    finally:
        signal.signal(signal.SIGTERM, before)


def report(run: Run) -> int:
    """Print the outcome and return the exit code."""
    summary, outcome = run.summary, verdict(run)
    if outcome.tone != "good":
        lead = "Warning: the run did not converge. " if outcome.tone == "warning" else ""
        print(f"{lead}{outcome.headline}. {outcome.advice}", file=sys.stderr)
    else:
        print(f"{outcome.headline} in {wording.duration(summary['seconds'])}. {outcome.advice}".strip())
    if trust := trust_verdict(summary):
        print(f"{trust.headline}. {trust.advice}")
    if summary["status"] == "finished":
        for label, value in wording.run_figures(summary).items():
            print(f"  {label:<33}  {value}")
    if note := wording.unstable_note(summary["unstable_realisations"], summary["realisations"]):
        print(note)
    print(f"The run is in {run.folder}.{_how_to_go_on(summary['status'])}")
    return _EXIT_CODES[summary["status"]]


def report_sweep(sweep: Sweep) -> int:
    if sweep.error:
        print(f"Failed. {sweep.error}", file=sys.stderr)
    if sweep.advice:
        print(advice_text(sweep.advice, sweep.scores.attrs))
    print(f"{'l_gp':>9} {'ln σ_gp':>8} {'CRPS':>8} {'R̂':>7}  trust")
    for l_gp in sorted(sweep.runs, reverse=True):
        summary = sweep.runs[l_gp].summary
        crps, r_hat = (
            wording.number(summary["training_crps"], ".5f"),
            wording.number(summary["r_hat_max"], ".3f"),
        )
        print(
            f"{wording.length(l_gp, summary):>9} {summary['ln_sigma_gp']:8.3f} {crps:>8} {r_hat:>6}  "
            f"{summary.get('trust') or wording.NO_VALUE}"
        )
        if not summary["converged"]:
            print(
                f"Warning: the run at l_gp = {wording.length(l_gp, summary)} did not converge.",
                file=sys.stderr,
            )
    if recommendations := recommend_l_gp(sweep.scores):
        print("If only one purpose matters:")
    for advice in recommendations:
        print(
            f"  {advice.purpose}: l_gp = {wording.length(advice.l_gp, sweep.scores.attrs)}. {advice.reason}"
        )
    print(f"The sweep is in {sweep.folder}.{_how_to_go_on(sweep.status)}")
    return _EXIT_CODES[sweep.status]


def _how_to_go_on(status: str) -> str:
    return "" if status == "finished" else " `enor resume` goes on from there."
