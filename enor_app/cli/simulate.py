"""`enor simulate`"""

import argparse
from pathlib import Path
from typing import Any

from enor_app.cli.options import add_settings_options, settings_from


def add_to(commands: Any) -> None:
    parser = commands.add_parser("simulate", help="compute the exact waves in the layered bar for one load")
    add_settings_options(parser)
    parser.add_argument(
        "--load",
        required=True,
        metavar="KIND:VALUE",
        help="packet:2 is a wave packet of frequency 2, ramp:2 a steady wave, and source:10 a force of width 10",
    )
    parser.add_argument("--until", required=True, type=float, metavar="T", help="the last time")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.nc", help="a new netCDF file")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    settings = settings_from(options)
    from enor.previews import simulation
    from enor.results.folder import netcdf_bytes, require_new_file, write_whole

    require_new_file(options.out)
    data = simulation(settings, options.load, options.until)
    write_whole(options.out, netcdf_bytes(data))
    print(f"Wrote {options.out}: {data.sizes['time']} times, {data.sizes['x']} positions.")
    return 0
