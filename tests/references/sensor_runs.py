"""Runs on made records of sensors, and their exported curves against the truth."""

import io

import numpy as np
import pandas as pd

from enor import Settings
from enor.data.records.reading import record_from_arrays
from enor.results import exported_files
from enor.settings import record_hints


def settings_for(u, values=None):
    settings = Settings(values or {})
    return settings.replace({"data.record": record_from_arrays(u, record_hints(settings))})


def against_truth(run, wavenumber):
    """Return, at each frequency of the record's band, the errors of the phase velocity and of the attenuation."""
    files = exported_files(run)
    speed, loss = (
        pd.read_csv(io.BytesIO(files[f"{name}.csv"])).query("in_band == 1")
        for name in ("phase_velocity", "attenuation")
    )
    omega = 2 * np.pi * speed["frequency"].to_numpy()
    k = wavenumber(omega)
    truth = omega / k.real
    return pd.DataFrame(
        {
            "error": np.abs(speed["mean"] / truth - 1),
            "inside": (speed["q025"] <= truth) & (truth <= speed["q975"]),
            "half_width": (speed["q975"] - speed["q025"]) / (2 * truth),
            "loss_error": np.abs(loss["mean"] / k.imag - 1),
        }
    )


def group_velocity_error(run, wavenumber, band):
    """Return the worst relative error of the mean, within a band in the model's units."""
    scales, learnt = run.settings["data.record"].scales, run.predictions["group_velocity_mean"]
    learnt = learnt.sel(omega=slice(*band))
    omega = learnt["omega"].values / scales.time
    slowness = (wavenumber(1.000001 * omega) - wavenumber(omega)).real / (1e-6 * omega)
    return np.abs(learnt.values * scales.factor(1, -1) * slowness - 1).max()
