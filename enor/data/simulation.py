"""The exact waves of one load on one bar, as a dataset."""

import math

import numpy as np
import xarray as xr

from enor.data.bar_on_grid import BarOnGrid
from enor.errors import SettingsError
from enor.microscale.bar import Bar
from enor.microscale.characteristics import ticks_per_step
from enor.microscale.dns import EXACT, needs_too_many_ticks, simulate, usual_ticks
from enor.microscale.loads import Load, Packet, Ramp, Source
from enor.support.arrays import Array
from enor.text.scales import Scales
from enor.text.units import split_quantity

MAX_TIME = 2000
MAX_VALUES = 100_000_000
MAX_WORK = 10**12  # updates of a cell or an interface; some twenty minutes
_LARGEST_PARAMETER = 1000


def parse_load(text: str, layer_size: float, scales: Scales) -> Load:
    """Read a load from KIND:VALUE, as in `packet:2`."""
    kind, _, number = text.partition(":")
    try:
        value = float(number) if kind == "source" else scales.read(number, 0, -1)
    except ValueError as error:
        if kind in ("ramp", "packet") and split_quantity(number):
            raise SettingsError(f"--load: {error}") from None
        value = math.nan
    loads: dict[str, Load] = {
        "source": Source(value, layer_size),
        "ramp": Ramp(value),
        "packet": Packet(value),
    }
    if kind not in loads or not 0 < value <= _LARGEST_PARAMETER:
        raise SettingsError(
            f"--load must be source:K, ramp:OMEGA or packet:OMEGA, with a number above 0 and up to "
            f"{_LARGEST_PARAMETER}, not {text!r}."
        )
    return loads[kind]


def layer_arrays(layers: Bar) -> dict[str, tuple[str, Array]]:
    columns = {name: getattr(layers, name) for name in ("thickness", "modulus", "density", "loss")}
    return {f"layer_{name}": ("layer", values) for name, values in columns.items() if values is not None}


def simulate_load(bar: BarOnGrid, load: str, until: float, scales: Scales) -> xr.Dataset:
    """Return u(time, x) on the model's grid, for a load written as `parse_load` reads it."""
    grid, layers, thickness = bar.grid, bar.layers(), bar.material.thickness
    if not 0 < until <= MAX_TIME:
        longest, given = (scales.text(each, 0, 1, 4) for each in (MAX_TIME, until))
        raise SettingsError(f"--until must be a time above 0 and up to {longest}, not {given}.")
    count = math.floor(until / grid.dt + 1e-6) + 1
    if count * grid.nodes > MAX_VALUES:
        raise SettingsError(
            f"This simulation has {count * grid.nodes:,} values; the limit is {MAX_VALUES:,}. "
            "Lower --until or bar.length, or raise grid.dt."
        )
    work = count * ticks_per_step(layers, grid.dt, EXACT.ticks_per_layer)
    if needs_too_many_ticks(layers, grid.dt):
        # Transfer matrices take over, at about the cost of a bar without thin layers.
        work = round(count * usual_ticks(layers, grid.dt))
    cells = layers.travel_time.sum() * work / (count * grid.dt)
    if (
        work + cells > MAX_VALUES / 4
        or work * (cells if load.startswith("source") else layers.thickness.size) > MAX_WORK
    ):
        raise SettingsError(
            f"This simulation needs {work:,} ticks through {layers.thickness.size:,} layers, which "
            "is past the limit. Lower --until or bar.length."
        )
    steps = np.arange(count)
    u = simulate(layers, parse_load(load, sum(thickness) / len(thickness), scales), grid.x, steps, grid.dt)
    waves = xr.Dataset(
        {"u": (("time", "x"), u), **layer_arrays(layers)},
        coords={"time": np.round(steps * grid.dt, 10), "x": np.round(grid.x, 10)},
        attrs={"load": load},
    )
    if not scales.is_si:
        return waves
    return waves.assign_coords(seconds=waves["time"] * scales.time, metres=waves["x"] * scales.length)
