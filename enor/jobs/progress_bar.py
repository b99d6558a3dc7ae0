"""A job's progress as a bar, in a terminal or a notebook, or as lines in a log."""

import sys
import time
from html import escape
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from enor.jobs.job import Job
from enor.jobs.sweep_job import AnyJob
from enor.settings import units_of
from enor.text import wording

_SECONDS_BETWEEN_FRAMES = 0.25


def follow(job: AnyJob, prefix: str = "", *, log: bool = False, seconds: float = float("inf")) -> bool:
    """Show progress until the job ends or `seconds` have passed, and tell whether it has ended.

    Where no bar can be shown, `log` prints a line for each stage and each tenth.
    """
    console, deadline, logged = Console(stderr=True), time.monotonic() + seconds, None
    cell = notebook_cell(job) if console.is_jupyter else None
    columns = BarColumn(20), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=console, transient=True, disable=bool(cell) or not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=1)
        try:
            while not job.wait(min(seconds, _SECONDS_BETWEEN_FRAMES)) and time.monotonic() < deadline:
                progress, line = job.progress, prefix + status_line(job)
                bar.update(task, completed=progress.fraction, description=line)
                milestone = progress.stage, int(progress.fraction * 10)
                if cell:
                    cell.update(as_html(job), raw=True)
                elif log and not console.is_terminal and milestone != logged:
                    print(f"{progress.fraction:4.0%} {line}", file=sys.stderr, flush=True)
                    logged = milestone
        finally:
            if cell:
                cell.update({"text/plain": "", "text/html": ""}, raw=True)
    return not job.active


def stop_and_save(job: AnyJob) -> None:
    """Stop a job, and wait until its draws are saved. One impatient Ctrl-C does not lose them."""
    try:
        job.stop()
        job.wait()
    except KeyboardInterrupt:
        print("The draws are being saved. Press Ctrl-C again to leave without the latest.", file=sys.stderr)
        job.stop()
        job.wait()


def notebook_cell(job: AnyJob) -> Any:
    """Show a bar under the current cell, and return the handle that updates it."""
    from IPython.display import display

    return display(as_html(job), raw=True, display_id=True)


def as_html(job: AnyJob) -> dict[str, str]:
    fraction, line = job.progress.fraction, status_line(job)
    bar = f'<progress value="{fraction:.3f}" max="1"></progress> {fraction:.0%} {escape(line)}'
    return {"text/plain": f"{fraction:.0%} {line}", "text/html": bar}


def status_line(job: AnyJob) -> str:
    current, progress = job if isinstance(job, Job) else job.current, job.progress
    figures = wording.sampler_figures(current.result.summary if current else {})
    figures = {"time left": wording.duration(progress.seconds_left)} | figures
    known = [f"{label} {value}" for label, value in figures.items() if value != wording.NO_VALUE]
    which = []
    if current is not None and current is not job:
        which = [f"l_gp {units_of(current.settings).text('model.l_gp', current.settings['model.l_gp'])}"]
    return " · ".join([*which, progress.stage.label, *known])
