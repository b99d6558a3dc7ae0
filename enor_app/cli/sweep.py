"""`enor sweep`"""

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
    parser = commands.add_parser(
        "sweep", help="make a run for each of several l_gp, and advise which to take"
    )
    add_settings_options(parser)
    parser.add_argument(
        "--l-gp",
        metavar="40,10,…",
        help="the values to try (default: nine, from twice the bar's length to 1/128 of it)",
    )
    add_out_folder(parser, "a new or empty folder, or a sweep of the same settings to add values to")
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    settings = settings_from(options, is_sweep=True)
    require_resolvable(settings)
    from enor.execution import WorkerPool

    with WorkerPool(options.workers, options.scheduler) as pool:
        from enor.jobs import SweepJob
        from enor.results import sweep_values
        from enor_app.cli.terminal import follow_and_report, warn

        values = sweep_values(settings, options.l_gp)
        job = SweepJob(settings, values, out_folder(options, settings, is_sweep=True), pool)
        warn(settings)
        return follow_and_report(job)
