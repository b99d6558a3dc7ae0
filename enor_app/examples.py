"""Makes the stored example runs, and the first screen's previews: `python -m enor_app.examples [NAME …]`."""

import shutil
import sys
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from enor.execution import WorkerPool
from enor.jobs import Job, follow
from enor.settings import Settings
from enor_app.server.previews import first_screen_subjects, light_previews, store_previews
from enor_app.server.run_store import EXAMPLES, Labels, write_labels

_KEPT_MEMBERS = 24  # of the stored ensembles; bands and scores are those of all
_RECIPES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "periodic": ("The periodic bar", "default", {}),
    "random": ("A random bar", "default", {"bar.microstructure": "random"}),
    "additive": ("BNOR on the periodic bar", "default", {"model.error": "additive"}),
    "single": (
        "A single-level chain that has not mixed",
        "default",
        {"sampler.method": "single", "sampler.draws": 400},
    ),
    "long-range-random": (
        "The long-range recipe on a random bar",
        "long-range",
        {"bar.microstructure": "random"},
    ),
    "long-range": ("The long-range recipe", "long-range", {}),
}
_PREVIEWS = "previews"
_BITS = 10  # a curve's rounding is then far below a pixel
_PREVIEW_BITS = 14


def rounded(curves: xr.DataArray, bits: int = _BITS) -> xr.DataArray:
    """Round to a fixed share of each curve's peak, which makes them compress well."""
    step = 2.0 ** (np.ceil(np.log2(np.abs(curves.values).max(axis=-1, keepdims=True) + 1e-30)) - bits)
    return curves.copy(data=(np.rint(curves.values / step) * step + 0).astype(curves.dtype))


def make_example(name: str, pool: WorkerPool) -> None:
    title, preset, changes = _RECIPES[name]
    job = Job.start(Settings(changes, preset=preset), None, pool)
    follow(job, f"{name} · ", log=True)
    run = job.result
    if run.summary["status"] != "finished" or run.predictions is None:
        raise SystemExit(f"The example {name} did not finish. {run.summary['error'] or ''}")
    members = dict.fromkeys(("member", "kernel_member", "training_member"), slice(_KEPT_MEMBERS))
    kept = run.predictions.isel(members)
    packets = {key: rounded(curves) for key, curves in kept.items() if "x" in curves.dims}
    shutil.rmtree(EXAMPLES / name, ignore_errors=True)
    replace(run, predictions=kept.assign(packets)).save(EXAMPLES / name)
    write_labels(EXAMPLES / name, Labels(title))


def make_previews(pool: WorkerPool) -> None:
    for name, subjects in first_screen_subjects().items():
        previews = []
        for settings in subjects:
            with pool.queue() as tasks:
                *_, preview = light_previews(settings, tasks.map)
            data = preview.predictions
            waves = [key for key in data if {"x", "x_training", "midpoint"} & set(data[key].dims)]
            data = data.assign({key: rounded(data[key], _PREVIEW_BITS) for key in waves})
            previews.append(replace(preview, predictions=data))
        store_previews(name, previews)


def main() -> None:
    with WorkerPool() as pool:
        for name in sys.argv[1:] or [*_RECIPES, _PREVIEWS]:
            if name == _PREVIEWS:
                make_previews(pool)
            else:
                make_example(name, pool)


if __name__ == "__main__":
    main()
