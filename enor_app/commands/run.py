"""`enor run`"""

import argparse
from pathlib import Path
from typing import Any

from enor_app.commands.options import add_settings_options, add_worker_options, settings_from


def add_to(commands: Any) -> None:
    parser = commands.add_parser("run", help="one calibration with its predictions")
    add_settings_options(parser)
    parser.add_argument(
        "--out", required=True, type=Path, metavar="DIR", help="a new or empty folder"
    )
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    from enor.runs.workers import WorkerPool

    with WorkerPool(options.workers) as pool:
        # Imported while the workers start.
        from enor.runs.job import Job
        from enor_app.commands.terminal import follow, report

        job = Job(settings, options.out, pool)
        follow(job)
    return report(job.run)
