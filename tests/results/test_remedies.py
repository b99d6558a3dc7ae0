"""Each remedy that a verdict offers is tried, on a run that gets it."""

from dataclasses import replace

import numpy as np
import pytest

from enor import Settings
from enor.data.records import Hints
from enor.data.records.reading import record_from_arrays
from enor.results.trust import remedies
from enor.results.trust.judgement import GRADES
from tests.references.bars import random_bar
from tests.references.made_records import Waves
from tests.references.verdicts import trust_if_converged

pytestmark = pytest.mark.slow
SHORT = {"sampler": {"draws": 15, "tune": 15, "chains": 2}, "prediction.members": 60}
NEAR = SHORT | {"prediction": {"track_members": 0, "length": 50, "time": 60, "packets": [2, 3.5]}}
PERIODIC = Settings(NEAR, preset="long-range")
RANDOM = PERIODIC.replace(random_bar(0.3, 0.25, 11)).replace({"prediction.packets": [1, 2]})
ROUGH = RANDOM.replace({"bar.disorder": 0.8, "prediction.packets": [2.5]})
CLEAN = Waves(dispersion=0.25, wavelengths=8, noise=0.005)


@pytest.fixture(scope="module")
def verdict_of(sample):
    known = {}

    def verdict(settings):
        if settings not in known:
            known[settings] = trust_if_converged(sample(settings))
        return known[settings]

    return verdict


@pytest.mark.parametrize(
    ("before", "words", "after"),
    [
        (Settings(NEAR, preset="quick"), "Use the long-range preset", PERIODIC),
        (PERIODIC.replace({"prediction.members": 3}), "(prediction.members) to 100", PERIODIC),
        (PERIODIC.replace({"prediction.corrector": "none"}), "(prediction.corrector) to second", PERIODIC),
        (PERIODIC.replace({"grid.horizon_cells": 1.5}), "(grid.horizon_cells) to 6", PERIODIC),
        (PERIODIC.replace({"prediction.time": 1}), remedies.LATER, PERIODIC),
        (RANDOM.replace({"model.l_gp": 10}), "(model.l_gp) to auto", RANDOM),
        (ROUGH, remedies.EARLIER, ROUGH.replace({"prediction.time": 20})),
    ],
    ids=["preset", "members", "corrector", "horizon", "later", "l_gp", "earlier"],
)
def test_a_remedy_for_a_bar_helps(before, words, after, verdict_of):
    assert words in verdict_of(before)["trust_reason"]
    assert verdict_of(after)["trust"] == "good", verdict_of(after)["trust_reason"]


def beyond_the_force(record, reason):
    share = float(reason.split("% of the way")[0].split()[-1]) / 100
    return record.isel(x=slice(round((share + 0.05) * record.sizes["x"]), None))


def slower_ridge(record, reason):
    """Keep the waves below 1.3 times the first mode's long-wave speed."""
    times, positions = record.shape
    omega, k = np.fft.rfftfreq(2 * times)[:, None], np.abs(np.fft.fftfreq(2 * positions))
    speed = omega / (k + 1e-9) * CLEAN.period / CLEAN.wavelength
    spectrum = np.fft.rfft2(record.values, (2 * positions, 2 * times), axes=(1, 0)) / (
        1 + np.minimum(speed / 1.3, 9) ** 24
    )
    return record.copy(data=np.fft.irfft2(spectrum, axes=(1, 0))[:times, :positions])


@pytest.mark.parametrize(
    ("changes", "words", "mended"),
    [
        ({"force": 0.7, "wavelengths": 16}, "one side of it", beyond_the_force),
        ({"second_mode": 0.4, "wavelengths": 14}, "Keep one ridge", slower_ridge),
        (
            {"wavelengths": 2.5, "noise": 0.015},
            "a longer stretch",
            lambda *_: replace(CLEAN, wavelengths=14, noise=0.015).known().record,
        ),
    ],
    ids=["force", "modes", "length"],
)
def test_a_remedy_for_a_record_helps(changes, words, mended, verdict_of):
    def judged(record):
        return verdict_of(Settings(SHORT | {"data.record": record_from_arrays(record, Hints())}))

    record = replace(CLEAN, **changes).known().record
    before = judged(record)
    assert words in before["trust_reason"]
    after = judged(mended(record, before["trust_reason"]))
    gains = [GRADES.index(before[name]) - GRADES.index(after[name]) for name in ("trust", "trust_speeds")]
    assert min(gains) >= 0, after
    assert max(gains) > 0, after


def test_fading_waves_are_not_good_though_their_speeds_are(verdict_of):
    record = record_from_arrays(replace(CLEAN, medium="string", q=40, noise=0.001).known().record, Hints())
    verdict = verdict_of(Settings(SHORT | {"data.record": record}))
    assert verdict["trust"] != "good"
    assert "The waves fade" in verdict["trust_reason"]
    assert verdict["trust_speeds"] == "good", verdict["trust_speeds_reason"]
