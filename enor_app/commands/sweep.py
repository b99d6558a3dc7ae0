"""`enor sweep`"""

import argparse
from typing import Any

from enor_app.commands.options import add_out_folder, add_settings_options, add_worker_options, settings_from


def add_to(commands: Any) -> None:
    parser = commands.add_parser("sweep", help="one run for each of several l_gp")
    add_settings_options(parser)
    parser.add_argument("--l-gp", metavar="40,10,…", help="default: the paper's nine, 2L to L/128")
    add_out_folder(parser, "a new or empty folder, or a sweep of the same settings to add values to")
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    from enor.runs.workers import WorkerPool

    with WorkerPool(options.workers, options.scheduler) as pool:
        from enor.runs.sweep_job import SweepJob
        from enor_app.commands.terminal import describe, see_through

        job = SweepJob(settings, options.l_gp, options.out, pool)
        describe(settings)
        return see_through(job)
