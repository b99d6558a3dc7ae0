"""Simulated records of 2 to 48 sensors. The method was tuned on seeds below 300."""

import numpy as np

from enor import SettingsError
from tests.references.sensor_runs import against_truth, group_velocity_error, settings_for
from tests.references.sensors import any_record


def held_out(finish):
    of_phase = "worst error", "truth inside the band", "half-width", "trust_speeds"
    yield "record", "sensors", *of_phase, "trust", "group velocity's error in trust_band"
    shares = []
    for seed in range(300, 330):
        made = any_record(seed)
        try:
            run = finish(settings_for(made.u, made.hints))
        except SettingsError as refusal:
            yield made.about, str(len(made.u)), str(refusal)
            continue
        curve = against_truth(run, made.wavenumber)
        shares.append(curve["inside"].mean())
        band = run.summary["trust_band"]
        yield (
            made.about,
            str(len(made.u)),
            f"{curve['error'].max():.1%}",
            f"{shares[-1]:.0%}",
            f"{curve['half_width'].median():.1%}",
            run.summary["trust_speeds"],
            run.summary["trust"],
            f"{group_velocity_error(run, made.wavenumber, band):.1%}" if band else "",
        )
    yield "all", "", "", f"{np.mean(shares):.0%}"
