"""A job's progress and outcome, in a terminal or a log."""

import sys

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from enor.runs.job import Job
from enor.runs.run import Run
from enor.runs.verdict import verdict
from enor_app import wording

_EXIT_CODES = {"finished": 0, "failed": 1, "stopped": 130}


def follow(job: Job, prefix: str = "") -> None:
    """Show progress until the job ends. Ctrl-C stops it and keeps its draws."""
    console = Console(stderr=True)
    columns = BarColumn(20), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task, logged = bar.add_task("", total=1), None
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


def report(run: Run) -> int:
    """Print the outcome and return the exit code."""
    summary, outcome = run.summary, verdict(run)
    if outcome.tone != "good":
        lead = "Warning: the run did not converge. " if outcome.tone == "warning" else ""
        print(f"{lead}{outcome.headline}. {outcome.advice}", file=sys.stderr)
    else:
        print(
            f"{outcome.headline} in {wording.duration(summary['seconds'])}. {outcome.advice}".strip()
        )
    if summary["status"] == "finished":
        packets = summary["packet_relative_crps"]
        figures = wording.sampler_figures(summary) | {
            "Band stop": wording.number(summary["band_stop"], ".3f"),
            "Training CRPS": wording.number(summary["training_crps"], ".4f"),
            **{
                f"Packet ω={omega}, relative CRPS": wording.number(packets[omega], ".2f")
                for omega in packets
            },
        }
        for label, value in figures.items():
            print(f"  {value:>8}  {label}")
    if note := wording.unstable_note(summary["unstable_realisations"], summary["realisations"]):
        print(note)
    print(f"The run is in {run.folder}.")
    return _EXIT_CODES[summary["status"]]


def _status_line(job: Job) -> str:
    figures = {"time left": wording.time_left(job.progress)} | wording.sampler_figures(
        job.run.summary
    )
    known = [f"{label} {value}" for label, value in figures.items() if value != wording.NO_VALUE]
    return " · ".join([job.progress.stage.label, *known])
