"""Makes the stored example runs: `python -m enor_app.examples [NAME …]`."""

import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from enor.runs import folder as files
from enor.runs.job import Job
from enor.runs.workers import WorkerPool
from enor.settings import Settings
from enor_app.commands.terminal import follow
from enor_app.server.shelf import EXAMPLES, Labels, write_labels

_FEWER_MEMBERS = {"prediction.members": 50}
_RECIPES = {
    "periodic": ("The periodic bar", "default", {}),
    "random": ("A random bar", "default", {"bar.microstructure": "random"}),
    "additive": ("BNOR on the periodic bar", "default", {"model.error": "additive"}),
    "single": ("A single-level chain that has not mixed", "default", {"sampler.method": "single"}),
    "long-range": ("The long-range recipe", "long-range", {}),
}
_BITS = 10  # a curve's rounding is then far below a pixel


def rounded(curves: xr.DataArray) -> xr.DataArray:
    """To a fixed share of each curve's peak, which makes them compress well."""
    step = 2.0 ** (np.ceil(np.log2(np.abs(curves.values).max(axis=-1, keepdims=True) + 1e-30)) - _BITS)
    return curves.copy(data=(np.rint(curves.values / step) * step + 0).astype(curves.dtype))


def main() -> None:
    with WorkerPool() as pool, tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or _RECIPES:
            title, preset, changes = _RECIPES[name]
            job = Job.start(Settings(changes | _FEWER_MEMBERS, preset=preset), Path(scratch) / name, pool)
            follow(job, f"{name} · ")
            run, folder = job.run, EXAMPLES / name
            if run.summary["status"] != "finished" or run.predictions is None:
                raise SystemExit(f"The example {name} did not finish. {run.summary['error'] or ''}")
            packets = {key: rounded(curves) for key, curves in run.predictions.items() if "x" in curves.dims}
            shutil.rmtree(folder, ignore_errors=True)
            files.write_settings(folder, run.settings)
            files.save(replace(run, folder=folder, predictions=run.predictions.assign(packets)))
            write_labels(folder, Labels(title))


if __name__ == "__main__":
    main()
