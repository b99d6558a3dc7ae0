"""`model.covariance`, and `error=` with a covariance or a field of the user's own."""

import runpy
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
import xarray as xr

import enor
from enor.jobs import Job
from enor.settings.own_error import with_own_error
from tests.references.problems import SMALL

BRIEF = SMALL.replace({"sampler": {"draws": 10, "tune": 10, "chains": 2}, "prediction.track_members": 0})


@dataclass(frozen=True)
class Recursion(enor.ErrorField):
    """The exponential field, written anew."""

    length: float

    def noise_size(self, x):
        return x.size

    def realise(self, x, values, xi):
        from scipy.signal import lfilter

        memory = np.exp(-x[1] / values.get("reach", self.length))
        xi[1:] *= np.sqrt(1 - memory**2)
        unit, sigma = lfilter([1], [1, -memory], xi), values["sigma"]
        return np.expm1(sigma * unit - sigma**2 / 2)


@dataclass(frozen=True)
class WithReach(Recursion):
    parameters = ("sigma", "reach")
    bounds: ClassVar = {"reach": (0.5, 2)}


@dataclass(frozen=True)
class WithoutBounds(Recursion):
    parameters = ("sigma", "reach")


@dataclass(frozen=True)
class TooShort(Recursion):
    def realise(self, x, values, xi):
        return xi[:3]


def matern(r):
    return (1 + 3**0.5 * r) * np.exp(-(3**0.5) * r)


def test_ones_own_covariance_gives_what_the_built_in_one_does():
    own, built_in = (
        enor.preview(SMALL, error=matern),
        enor.preview(SMALL.replace({"model.covariance": "matern32"})),
    )
    np.testing.assert_allclose(own.predictions["packet_band"], built_in.predictions["packet_band"], atol=1e-4)
    assert own.summary["training_crps"] != enor.preview(SMALL).summary["training_crps"]


def test_ones_own_field_gives_what_the_built_in_one_does():
    series = SMALL.replace({"model.embedding": "series", "model.l_gp": 1})
    own, built_in = enor.preview(series, error=Recursion(1)).summary, enor.preview(series).summary
    assert own["ln_sigma"] == pytest.approx(built_in["ln_sigma_gp"], abs=0.1)
    assert own["training_crps"] == pytest.approx(built_in["training_crps"], rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("error", "other"),
    [(WithReach(1), WithReach(2)), (lambda r: 1 / (1 + r * r), lambda r: 1 / (1 + 2 * r * r))],
)
def test_a_stored_run_opens_without_its_error_model_and_goes_on_with_it(error, other, finish, pool, tmp_path):
    run = finish(with_own_error(BRIEF, error))
    assert run.summary["status"] == "finished"
    bare = enor.load_run(run.folder)
    assert (bare.export(tmp_path / "tables") / "kernel.csv").exists()
    for needs_it in (lambda: bare.packet(2), lambda: Job.resume(run.folder, pool, 12)):
        with pytest.raises(enor.SettingsError, match="Give it again as error="):
            needs_it()
    with pytest.raises(enor.SettingsError, match="was made with"):
        enor.load_run(run.folder, error=other)

    again = enor.load_run(run.folder, error=error).packet(2)["packet_band"]
    np.testing.assert_allclose(again, run.predictions["packet_band"].sel(packet=[2]), atol=1e-6)
    (job := Job.resume(run.folder, pool, 12, error)).wait()
    assert job.result.summary["draws"] == 12
    xr.testing.assert_equal(job.result.draws["posterior"]["C"][:, :10], run.draws["posterior"]["C"])


@pytest.mark.parametrize(
    ("error", "words"),
    [
        ("matern32", "model.covariance"),
        (Recursion, "an instance"),
        (lambda r: 2 * np.exp(-r), "1 at distance 0"),
        (lambda r: np.sin(r) / r, "finite"),
        (lambda r: max(1 - r, 0), "NumPy array"),
        (Recursion([1]), "hashable"),
        (WithoutBounds(1), "bounds must give reach"),
        (TooShort(1), "one number for each"),
    ],
)
def test_a_faulty_error_model_is_refused_with_the_cause(error, words):
    with pytest.raises(enor.SettingsError, match=words):
        enor.preview(SMALL, error=error)


@pytest.mark.slow
def test_the_example_runs(capsys):
    runpy.run_path(str(Path(__file__).parents[1] / "docs" / "examples" / "own_error.py"), run_name="__main__")
    scores = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]
    assert len(set(scores)) == 4
    assert max(scores) < 1.5 * min(scores)
