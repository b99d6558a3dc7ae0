"""A job's progress and outcome, in a terminal or a log."""

import signal
import sys
from collections.abc import Callable, Sequence

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from enor.runs.api import Work
from enor.runs.job import Job
from enor.runs.run import Run
from enor.runs.sweep import Sweep
from enor.runs.verdict import verdict
from enor.settings import Settings
from enor.settings.resolution import cautions
from enor.settings.scaling import table_of
from enor_app import wording
from enor_app.recommendations import recommendations

_EXIT_CODES = {"finished": 0, "failed": 1, "stopped": 130}


def describe(settings: Settings) -> None:
    if settings["bar.microstructure"] == "table":
        print(wording.table_sentence(table_of(settings)), file=sys.stderr)
    for caution in cautions(settings):
        print(f"Warning: {caution}", file=sys.stderr)


def see_through(work: Work) -> int:
    """Follow the work to its end, print the outcome and return the exit code."""
    follow(work)
    return report(work.run) if isinstance(work, Job) else report_sweep(work.sweep)


def see_all_through(parts: Sequence[tuple[str, Callable[[], Work]]]) -> int:
    """One after another, until one does not finish."""
    for place, (name, start) in enumerate(parts, start=1):
        follow(work := start(), f"{place}/{len(parts)} {name} · ")
        if (work.run.summary["status"] if isinstance(work, Job) else work.sweep.status) != "finished":
            return see_through(work)
    return 0


def follow(job: Work, prefix: str = "") -> None:
    """Show progress until the job ends. Ctrl-C stops it and keeps its draws."""
    console = Console(stderr=True)
    columns = BarColumn(20), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task, logged = bar.add_task("", total=1), None
        # A shutdown sends SIGTERM, which should end a run as tidily as Ctrl-C.
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            while not job.wait(0.2):
                progress, line = job.progress, prefix + _status_line(job)
                bar.update(task, completed=progress.fraction, description=line)
                milestone = progress.stage, int(progress.fraction * 10)
                if not console.is_terminal and milestone != logged:
                    print(f"{progress.fraction:4.0%} {line}", file=sys.stderr, flush=True)
                    logged = milestone
        except KeyboardInterrupt:
            job.stop()
            job.wait()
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
    if summary["status"] == "finished":
        for label, value in wording.run_figures(summary).items():
            print(f"  {value:>8}  {label}")
    if note := wording.unstable_note(summary["unstable_realisations"], summary["realisations"]):
        print(note)
    print(f"The run is in {run.folder}.{_how_to_go_on(summary['status'])}")
    return _EXIT_CODES[summary["status"]]


def report_sweep(sweep: Sweep) -> int:
    if sweep.error:
        print(f"Failed. {sweep.error}", file=sys.stderr)
    print(f"{'l_gp':>9} {'ln σ_gp':>8} {'CRPS':>8} {'R̂':>7}")
    for l_gp in sorted(sweep.runs, reverse=True):
        summary = sweep.runs[l_gp].summary
        crps, r_hat = (
            wording.number(summary["training_crps"], ".5f"),
            wording.number(summary["r_hat_max"], ".3f"),
        )
        print(f"{l_gp:9g} {summary['ln_sigma_gp']:8.3f} {crps:>8} {r_hat:>6}")
        if not summary["converged"]:
            print(f"Warning: the run at l_gp = {l_gp:g} did not converge.", file=sys.stderr)
    for advice in recommendations(sweep.scores):
        print(f"{advice.purpose}: l_gp = {advice.l_gp:g}. {advice.reason}")
    print(f"The sweep is in {sweep.folder}.{_how_to_go_on(sweep.status)}")
    return _EXIT_CODES[sweep.status]


def _how_to_go_on(status: str) -> str:
    return "" if status == "finished" else " `enor resume` goes on from there."


def _status_line(work: Work) -> str:
    job = work if isinstance(work, Job) else work.current
    figures = {"time left": wording.time_left(work.progress)} | wording.sampler_figures(
        job.run.summary if job else {}
    )
    known = [f"{label} {value}" for label, value in figures.items() if value != wording.NO_VALUE]
    which = [] if job is None or job is work else [f"l_gp {job.settings['model.l_gp']:g}"]
    return " · ".join([*which, work.progress.stage.label, *known])
