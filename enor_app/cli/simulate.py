"""`enor simulate`"""

import argparse
from pathlib import Path
from typing import Any

from enor.errors import SettingsError
from enor.settings import Settings, scales_of
from enor_app.cli.options import add_settings_options, settings_from

_LEAST_LEARNING = ("training.sources=1", "training.ramps=", "model.ensemble=2", "model.l_gp=10000")


def add_to(commands: Any) -> None:
    parser = commands.add_parser("simulate", help="compute the exact waves in the layered bar for one load")
    add_settings_options(parser)
    parser.add_argument(
        "--load",
        required=True,
        metavar="KIND:VALUE",
        help="packet:2 or packet:50kHz is a wave packet, ramp:2 a steady wave, and source:10 a force of width 10",
    )
    parser.add_argument("--until", required=True, metavar="T", help="the last time, such as 100 or 200us")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.nc", help="a new netCDF file")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    settings = _settings(options)
    from enor.previews import simulation
    from enor.results.folder import require_new_file, write_whole
    from enor.results.netcdf import netcdf_bytes

    require_new_file(options.out)
    data = simulation(settings, options.load, options.until)
    write_whole(options.out, netcdf_bytes(data))
    end = scales_of(settings).text(float(data["time"][-1]), 0, 1, 4)
    print(f"Wrote {options.out}: {data.sizes['time']} times, {data.sizes['x']} positions, up to t = {end}.")
    return 0


def _settings(options: argparse.Namespace) -> Settings:
    """Nothing is learnt here, so a bar is not refused for being too large to learn from."""
    try:
        return settings_from(options)
    except SettingsError:
        options.sources += [("set", each) for each in _LEAST_LEARNING]
        return settings_from(options)
