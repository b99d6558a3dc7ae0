"""How well lossy bars are learnt and forecast."""

import numpy as np

from enor import Settings
from tests.references.bars import random_bar
from tests.references.verdicts import trust_if_converged
from tests.studies.forecasts import SHORT, cells, outcome

LOWEST, HIGHEST = 0.1, 0.7  # of the band stop


def worst_error(data, name):
    """Of the mean against the complex Bloch wave, and how much of that wave the 95% band holds."""
    within = (data["omega"] >= LOWEST * data["band_stop_exact"]) & (
        data["omega"] <= HIGHEST * data["band_stop_exact"]
    )
    mean, exact = (data[f"{name}_{part}"].values[within] for part in ("mean", "exact"))
    low, *_, high = data[f"{name}_band"].values[:, within]
    return f"{np.abs(mean / exact - 1).max():.1%} ({np.mean((low <= exact) & (exact <= high)):.0%})"


def periodic(finish):
    yield ["E₂", "Q₁", "Q₂", "phase velocity", "attenuation", "t", "ω = 2", "3.9", "trust"]
    for e2, q1, q2 in PERIODIC:
        bar = {"bar.e2": e2, "bar.q1": q1, "bar.q2": q2, "prediction.packets": [2, 3.9]}
        run = finish(Settings(SHORT | bar, preset="long-range"))
        data = run.predictions
        errors = [worst_error(data, name) for name in ("phase_velocity", "attenuation")]
        scores = [f"{float(data['packet_time']):g}", *cells(run.summary), trust_if_converged(run)["trust"]]
        yield [str(e2), str(q1), str(q2), *errors, *scores]


def random(finish):
    yield ["D", "E₂", "Q₂", "ω = 1", "2", "3", "4", "trust", "unstable"]
    for seed, (disorder, e2, q) in enumerate(
        [(0.2, 0.25, 10), (0.3, 0.1, 100), (0.5, 0.25, 20), (0.7, 0.35, 50)], 501
    ):
        yield [
            str(disorder),
            str(e2),
            str(q),
            *outcome(finish, random_bar(disorder, e2, seed) | {"bar.q2": q}),
        ]


PERIODIC = [
    (0.25, 8, 8),
    (0.25, 20, 20),
    (0.25, 300, 300),
    (0.05, "none", 8),
    (0.1, 1000, 30),
    (0.42, 50, 100),
]
