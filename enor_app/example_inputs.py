"""Makes the example records and the example log: `python -m enor_app.example_inputs`. All are synthetic."""

from importlib.resources import files
from pathlib import Path

import lasio
import numpy as np
from scipy.signal import lfilter

from enor.previews import PACKET_CENTRE, simulation
from enor.settings import Settings

ASSETS = Path(str(files("enor_assets")))
_LENGTH, _TIME = 0.01, 2e-6  # of the model's units: layers 2 mm thick, and 5000 m/s in the stiffer ones


def write_record(path: Path) -> None:
    """Write the velocity along a periodic laminate, as a scanning laser would see it, with noise of 2%."""
    settings = Settings({"bar.e2": 0.36, "bar.length": 160, "grid.dx": 0.1, "grid.dt": 0.04})
    frequencies = (
        2 * np.pi / PACKET_CENTRE * np.arange(1, 11)
    )  # in phase at the centre, where they add up to a pulse
    packets = [simulation(settings, f"packet:{omega:g}", 75)["u"] for omega in frequencies]
    velocity = (
        sum(packets[1:], packets[0]).differentiate("time").isel(x=slice(10, 311), time=slice(300, None, 3))
    )
    velocity = velocity / abs(velocity).max() + 0.02 * np.random.default_rng(0).standard_normal(
        velocity.shape
    )
    for name, scale, unit in (("x", 1e3 * _LENGTH, "mm"), ("time", 1e6 * _TIME, "us")):
        velocity[name] = (
            name,
            np.round(scale * (velocity[name] - velocity[name][0]).values, 6),
            {"units": unit},
        )
    packed = {"dtype": "int16", "scale_factor": 1e-3, "_FillValue": -32768, "zlib": True, "shuffle": True}
    velocity.assign_attrs(units="mm/s").rename("velocity").to_netcdf(
        path, engine="h5netcdf", encoding={"velocity": packed}
    )


def write_gauges(path: Path) -> None:
    """Write a tap on a plastic rod with a free end, as five strain gauges of unequal gains would see it."""
    positions, end, dt, count = np.array([0.25, 0.48, 0.9, 1.17, 1.55]), 2.0, 4e-6, 1000
    omega = 2 * np.pi * np.fft.rfftfreq(16 * count, dt)[:, None]
    relaxing = -1j * omega * 4e-5
    k = omega / 2000 / np.sqrt(1 + 0.2 * relaxing / (1 + relaxing))  # of a standard linear solid
    tap = np.exp(-((omega / 4.5e4) ** 2) / 2 + 1j * omega * 2e-4)
    waves = tap * (np.exp(1j * k * positions) - np.exp(1j * k * (2 * end - positions)))
    strain = np.fft.irfft(waves.conj(), axis=0)[:count]
    rng = np.random.default_rng(0)
    strain *= 1 + 0.03 * rng.standard_normal(positions.size)
    strain = 100 * (strain / np.abs(strain).max() + 0.004 * rng.standard_normal(strain.shape))
    headings = ",".join(["time (us)", *(f"{x} m" for x in positions)])
    rows = np.column_stack([1e6 * dt * np.arange(count), strain])
    np.savetxt(path, rows, ["%.0f", *["%.2f"] * positions.size], ",", header=headings, comments="")


def write_log(path: Path) -> None:
    """Write beds of sand and shale, with a gap and two spikes."""
    rng, rows = np.random.default_rng(0), 1100
    is_sand = np.repeat(np.arange(300) % 2, rng.integers(6, 15, 300))[:rows]
    wander = lfilter([0.6], [1, -0.8], rng.standard_normal((2, rows)))
    slowness = np.where(is_sand, 75, 110) * (1 + 0.03 * wander[0])
    density = np.where(is_sand, 2.45, 2.25) * (1 + 0.01 * wander[1])
    slowness[[400, 777]], density[60:100] = 4, np.nan
    log = lasio.LASFile()
    log.well["WELL"].value, log.well["DATE"].value = "Synthetic sand and shale", ""
    log.append_curve("DEPT", 1500 + 0.1524 * np.arange(rows), "M", "Depth")
    log.append_curve("DT", slowness, "US/F", "Compressional slowness")
    log.append_curve("RHOB", density, "G/C3", "Bulk density")
    log.write(str(path), version=2.0, fmt="%.4f")


if __name__ == "__main__":
    (ASSETS / "records").mkdir(exist_ok=True)
    write_record(ASSETS / "records" / "laser-scan.nc")
    write_gauges(ASSETS / "records" / "rod-gauges.csv")
    write_log(ASSETS / "tables" / "sonic-log.las")
