"""`enor run`"""

import argparse
from typing import Any

from enor.settings import require_resolvable
from enor_app.cli.options import (
    add_out_folder,
    add_settings_options,
    add_worker_options,
    out_folder,
    settings_from,
)


def add_to(commands: Any) -> None:
    parser = commands.add_parser("run", help="learn a model of one bar or record, and test its forecasts")
    add_settings_options(parser)
    add_out_folder(parser, "a new or empty folder")
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    require_resolvable(settings)
    from enor.execution import WorkerPool

    with WorkerPool(options.workers, options.scheduler) as pool:
        # Imported while the workers start.
        from enor.jobs import Job
        from enor_app.cli.terminal import follow_and_report, warn

        job = Job.start(settings, out_folder(options, settings), pool)
        warn(settings)
        return follow_and_report(job)
