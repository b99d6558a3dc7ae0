"""`enor run`"""

import argparse
from typing import Any

from enor.settings.resolution import require_resolvable
from enor_app.commands.options import add_out_folder, add_settings_options, add_worker_options, settings_from


def add_to(commands: Any) -> None:
    parser = commands.add_parser("run", help="one calibration with its predictions")
    add_settings_options(parser)
    add_out_folder(parser)
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    require_resolvable(settings)
    from enor.runs.workers import WorkerPool

    with WorkerPool(options.workers, options.scheduler) as pool:
        # Imported while the workers start.
        from enor.runs.job import Job
        from enor_app.commands.terminal import describe, see_through

        job = Job.start(settings, options.out, pool)
        describe(settings)
        return see_through(job)
