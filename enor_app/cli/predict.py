"""`enor predict`"""

import argparse
import sys
from pathlib import Path
from typing import Any

from enor_app.cli.export import one_run
from enor_app.cli.options import add_worker_options


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "predict", help="forecast what a gauge reads when you move the bar's end, or all the waves"
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run")
    parser.add_argument(
        "--drive",
        required=True,
        type=Path,
        metavar="FILE",
        help="a text file with the time and the velocity of the end",
    )
    parser.add_argument("--until", required=True, metavar="T", help="the last time, such as 100 or 2ms")
    parser.add_argument(
        "--at",
        action="append",
        metavar="X",
        help="a gauge's distance from the driven end, such as 120mm; may be repeated (default: the whole bar)",
    )
    parser.add_argument(
        "--quantity",
        default="displacement",
        metavar="NAME",
        help="what the gauges read: displacement (the default), velocity, acceleration, strain or stress",
    )
    parser.add_argument("--column", metavar="NAME", help="the heading or the number of the drive's column")
    parser.add_argument(
        "--sensitivity", metavar="S", help="what that column's unit stands for, such as 125mm/s/V"
    )
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="a new .csv or .nc file")
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.execution import WorkerPool
    from enor.results import as_drive, prediction_for, waves_as_csv
    from enor.results.folder import require_new_file, write_whole
    from enor.results.netcdf import netcdf_bytes

    require_new_file(options.out)
    run = one_run(options.folder)
    drive = as_drive(options.drive, options.column, options.sensitivity)
    with WorkerPool(options.workers, options.scheduler) as pool, pool.queue() as tasks:
        waves = prediction_for(run, drive, options.until, tasks.map, options.at, options.quantity)
    is_csv = options.out.suffix.lower() == ".csv"
    write_whole(options.out, waves_as_csv(waves) if is_csv else netcdf_bytes(waves))
    print(waves.attrs["drive"], file=sys.stderr)
    if warning := waves.attrs["warning"]:
        print(f"Warning: {warning}", file=sys.stderr)
    for name in ("layers", "meaning", "accuracy"):
        if words := waves.attrs.get(name):
            print(words)
    print(f"Wrote {options.out} as {'CSV' if is_csv else 'netCDF'}: {_contents(waves, options.quantity)}.")
    return 0


def _contents(waves: Any, quantity: str) -> str:
    members, times, places = (waves.sizes[name] for name in ("member", "time", "x"))
    sizes = f"{members} members, {times} times, {places} position{'s' * (places > 1)}"
    if (unit := waves["mean"].attrs.get("units")) is None:
        return f"the {quantity}; {sizes}"
    return f"the {quantity}{'' if unit == '1' else f' in {unit}'}, against time in s; {sizes}"
