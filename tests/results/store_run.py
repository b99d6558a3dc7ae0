"""`python -m tests.results.store_run` stores a small run of today's format. Do so only before it is released."""

import shutil
from pathlib import Path

import xarray as xr

import enor
from enor.results.folder import FORMAT_VERSION

STORED = Path(__file__).parent / "stored"

if __name__ == "__main__":
    # Part of an earlier record: with all of it, the two runs would share one record in memory.
    scan = xr.load_dataset(STORED / "format-3" / "record.nc", group="record_1")["u"].isel(x=slice(2, None))
    settings = enor.Settings({"sampler": {"chains": 2, "draws": 20, "tune": 20}, "prediction.members": 4})
    shutil.rmtree(folder := STORED / f"format-{FORMAT_VERSION}", ignore_errors=True)
    enor.calibrate(settings, folder, data=scan, workers=1)
    (folder / ".lock").unlink(missing_ok=True)
