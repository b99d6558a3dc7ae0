"""`enor reproduce`"""

import argparse
import sys
from pathlib import Path
from typing import Any

from enor_app.cli.options import add_worker_options


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "reproduce", help="remake the paper's tables and figures, and compare the numbers"
    )
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="a new or empty folder, or an earlier reproduction to finish",
    )
    parser.add_argument(
        "--reduced", action="store_true", help="use a tiny problem, to try the command in a minute"
    )
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.execution import WorkerPool

    with WorkerPool(options.workers, options.scheduler) as pool:
        from enor_app.cli.terminal import follow_each
        from enor_app.reproduction.plan import jobs_left, prepare

        prepare(options.out, options.reduced)
        if code := follow_each(list(jobs_left(options.out, options.reduced, pool))):
            print("The same command goes on from there.", file=sys.stderr)
            return code
    from enor_app.reproduction.writing import PAGE, write_reproduction

    write_reproduction(options.out, options.reduced)
    print(f"Open {options.out / PAGE}. Its tables and figures are beside it as CSV.")
    return 0
