"""Records of known dispersion, at the default settings."""

import io

import numpy as np
import pandas as pd

from enor import Settings
from enor.data.records import Hints
from enor.data.records.reading import record_from_arrays
from enor.results import exported_files
from tests.references.records import laminate, lattice
from tests.references.verdicts import trust_if_converged

RECORDS = {
    "finite elements, 301 × 1,000, velocity": laminate,
    "the same, displacement": lambda: laminate(velocity=False),
    "finite elements, 500 × 2,000, higher contrast": lambda: laminate(500, 2000, 0.25, 0.3),
    "lattice, 300 × 1,200": lambda: lattice(300, 1200, 20, 1.0),
    "lattice, 200 × 900, a wider pulse": lattice,
}


def table(finish):
    yield "record", "noise", "worst error", "truth inside the band", "trust"
    for name, make in RECORDS.items():
        clean = make()
        for noise, seeds in ((0, 1), (0.02, 3)):
            errors, inside, trust = [], [], []
            for seed in range(seeds):
                known = clean.with_noise(noise, seed)
                run = finish(Settings({"data.record": record_from_arrays(known.record, Hints())}))
                curve = pd.read_csv(io.BytesIO(exported_files(run)["group_velocity.csv"]))
                curve = curve[curve["omega"] <= 0.7 * known.band_stop]
                truth = known.group_velocity(curve["omega"].values)
                errors.append(f"{np.abs(curve['mean'] / truth - 1).max():.1%}")
                inside.append(f"{((curve['q025'] <= truth) & (truth <= curve['q975'])).mean():.0%}")
                trust.append(trust_if_converged(run)["trust"])
            yield name, f"{noise:.0%}", *map(", ".join, (errors, inside, trust))
