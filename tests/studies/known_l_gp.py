"""Whether the inferred l_gp holds the correlation length that a table was made with."""

import numpy as np

from enor import Settings
from enor.inference.field_inference import infer_field
from enor.inference.nor import fit_nor
from enor.prediction.field_curves import field_curves
from tests.references.bars import correlated_bar
from tests.references.problems import problem_of

BARS = 20


def inferred(bar):
    problem = problem_of(Settings(bar | {"model.l_gp": "infer"}, preset="long-range"))
    return field_curves(infer_field(problem, fit_nor(problem)), problem.model.grid, problem.observations.bar)


def recovered(finish):
    yield [
        "true l_gp",
        "intervals that hold it",
        "that hold the other",
        "median interval",
        "field in its band",
    ]
    for true, other, first_seed in ((0.6, 5, 100), (5, 0.6, 200)):
        fields = [inferred(correlated_bar(true, first_seed + i)) for i in range(BARS)]
        low, high = np.transpose([field["l_gp_interval"] for field in fields])
        inside = [
            (field["compliance_low"] <= field["compliance_exact"])
            & (field["compliance_exact"] <= field["compliance_high"])
            for field in fields
        ]
        yield [
            f"{true:g}",
            *(f"{np.sum((low <= value) & (value <= high))} of {BARS}" for value in (true, other)),
            f"{np.median(low):.2g} to {np.median(high):.2g}",
            f"{np.mean(inside):.0%}",
        ]
