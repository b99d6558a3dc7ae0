from dataclasses import replace

import numpy as np

from enor.data.simulated import SimulatedObservations
from tests.references.bars import random_bar
from tests.references.problems import SMALL, problem_of

ONE = SMALL.replace(random_bar(0.5, 0.25, 4))


def test_each_load_has_the_exact_waves_of_its_own_bar():
    one, several = (problem_of(ONE.replace({"training.bars": n})).observations for n in ("one", "several"))
    assert type(one) is SimulatedObservations
    assert several.bars[0] == one.bar
    assert len({bar.layers().thickness[0] for bar in several.bars}) == len(one.labels)
    for load, bar in enumerate(several.bars):
        np.testing.assert_array_equal(several.waves().u[load], replace(one, bar=bar).waves().u[load])
