"""`enor resume`"""

import argparse
from pathlib import Path
from typing import Any

from enor_app.cli.options import add_worker_options, describe


def add_to(commands: Any) -> None:
    parser = commands.add_parser("resume", help="finish an interrupted run or sweep, or add draws to a run")
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run or a sweep")
    parser.add_argument("--draws", type=int, metavar="N", help="go on until each chain has N draws")
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.execution import WorkerPool

    with WorkerPool(options.workers, options.scheduler) as pool:
        from enor.jobs import SweepJob, finished_run, resume_job
        from enor_app.cli.terminal import follow_and_report, report

        if (run := finished_run(options.folder, options.draws)) is not None:
            describe(run.settings)
            return report(run)
        job = resume_job(options.folder, pool, options.draws)
        describe(job.settings, isinstance(job, SweepJob))
        return follow_and_report(job)
