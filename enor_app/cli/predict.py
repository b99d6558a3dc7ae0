"""`enor predict`"""

import argparse
import sys
from pathlib import Path
from typing import Any

from enor_app.cli.export import one_run
from enor_app.cli.options import add_worker_options


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "predict", help="forecast the waves that your own motion of the bar's end makes"
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run")
    parser.add_argument(
        "--drive",
        required=True,
        type=Path,
        metavar="FILE",
        help="a text file of two columns: time, and the velocity of the end",
    )
    parser.add_argument("--until", required=True, metavar="T", help="the last time, such as 100 or 2ms")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.nc", help="a new netCDF file")
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.execution import WorkerPool
    from enor.results import prediction_for
    from enor.results.folder import netcdf_bytes, require_new_file, write_whole

    require_new_file(options.out)
    run = one_run(options.folder)
    with WorkerPool(options.workers, options.scheduler) as pool, pool.queue() as tasks:
        waves = prediction_for(run, options.drive, options.until, tasks.map)
    write_whole(options.out, netcdf_bytes(waves))
    print(waves.attrs["drive"], file=sys.stderr)
    if warning := waves.attrs["warning"]:
        print(f"Warning: {warning}", file=sys.stderr)
    members, times, positions = waves["u"].shape
    print(f"Wrote {options.out}: {members} members, {times} times, {positions} positions.")
    return 0
