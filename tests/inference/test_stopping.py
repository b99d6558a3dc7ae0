import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter

import enor
from enor.execution import WorkerPool
from enor.inference.diagnostics import has_converged
from enor.inference.multilevel_sampler import MultilevelSampler
from enor.inference.options import SamplerOptions
from enor.jobs import Job
from enor.prediction.predictor import PredictionOptions
from enor.previews import levels_of
from enor.settings import earlier_defaults_in
from tests.references.monte_carlo import Z_LIMIT
from tests.references.problems import SMALL

UNTIL_CONVERGED = SMALL.replace({"sampler.draws": 1000, "sampler.stop": "converged"})


@pytest.fixture(scope="module")
def converged(sample):
    return sample(UNTIL_CONVERGED)


@pytest.mark.slow
def test_stopping_biases_no_moment():
    """Slow chains with a skewed target, which the rule stops at many different counts."""
    rng, checks, moments, counts = np.random.default_rng(0), SamplerOptions().checks, [], set()
    for _ in range(300):
        normal = lfilter([0.8], [1, -0.6], rng.standard_normal((4, 1020)))[:, 20:]
        draws = np.exp(normal / 2)[..., None]
        counts.add(count := next((n for n in checks if has_converged(draws[:, :n])), checks[-1]))
        moments.append([np.mean(draws[:, :count] ** power) for power in (1, 2, 3)])
    error = np.mean(moments, axis=0) - np.exp(np.array([1, 4, 9]) / 8)
    assert len(counts) > 3
    assert (np.abs(error) < Z_LIMIT * np.std(moments, axis=0) / np.sqrt(len(moments))).all()


def test_a_run_stops_at_the_first_count_that_has_converged(converged):
    kept = np.dstack([each.values for each in converged.draws["posterior"].data_vars.values()])
    counts = [count for count in SamplerOptions().checks if count <= kept.shape[1]]
    assert converged.summary["converged"] and converged.summary["draws"] == counts[-1] < 1000
    assert not any(has_converged(kept[:, :count]) for count in counts[:-1])


@pytest.mark.slow
def test_one_worker_and_a_resumed_run_stop_at_the_same_draws(converged, tmp_path):
    with WorkerPool(1) as pool:
        job = Job.start(UNTIL_CONVERGED, tmp_path, pool)
        while job.result.summary["draws"] == 0 and not job.wait(0.01):
            pass
        job.stop()
        job.wait()
        (job := Job.resume(tmp_path, pool)).wait()
    xr.testing.assert_equal(job.result.draws, converged.draws)
    xr.testing.assert_equal(job.result.predictions, converged.predictions)


def test_a_later_packet_uses_the_members_of_the_run(converged):
    again = converged.packet(2)["packet_relative_crps"][0]
    assert float(again) == pytest.approx(converged.summary["packet_relative_crps"]["2.0"], rel=1e-3)


@pytest.mark.slow
def test_members_are_made_anew_as_slow_chains_grow(sample):
    slow = sample(UNTIL_CONVERGED.replace({"sampler": {"subchain": 3, "draws": 320, "stop": "converged"}}))
    assert slow.summary["draws"] == 320 and not slow.summary["converged"]
    again = slow.packet(2)["packet_relative_crps"][0]
    assert float(again) == pytest.approx(slow.summary["packet_relative_crps"]["2.0"], rel=1e-3)


@pytest.mark.parametrize("draws", SamplerOptions().checks)
def test_members_cover_more_than_half_of_the_draws(draws):
    _, places = PredictionOptions(1, 1, first_stop=SamplerOptions().checks[0]).member_places(4, draws)
    assert 0.48 * draws < places.max() < draws


def test_a_number_of_draws_or_a_subchain_means_what_it_says():
    assert enor.Settings()["sampler.stop"] == "converged"
    for chosen in (
        enor.Settings({"sampler": {"draws": 1000, "subchain": 7}}, preset="quick"),
        enor.Settings().replace({"sampler.draws": 1000, "sampler.subchain": 7}),
    ):
        assert (chosen["sampler.stop"], chosen["sampler.base"]) == ("draws", "random_walk")
    assert enor.Settings({"sampler.subchain": 7}, preset="paper")["sampler.base"] == "demetropolisz"


@pytest.mark.parametrize("changes", [{"method": "single"}, {"base": "direct"}, {"subchain": 7}])
def test_the_other_samplers_get_their_longer_burn_in(changes):
    assert enor.Settings({"sampler": changes})["sampler.tune"] == 30
    assert enor.Settings().replace({"sampler": changes})["sampler.tune"] == 30
    assert enor.Settings({"sampler": changes | {"tune": 12}})["sampler.tune"] == 12
    assert enor.Settings({"sampler.tune": 50}).replace({"sampler": changes})["sampler.tune"] == 50


def test_a_script_finds_the_run_that_it_made_with_the_direct_step():
    stored = enor.Settings({"sampler.base": "direct"})
    for asked in (enor.Settings(), stored):
        assert asked.replace(earlier_defaults_in(stored, asked)) == stored
    assert earlier_defaults_in(stored, enor.Settings({"sampler.tune": 20})) == {"sampler.base": "direct"}


def test_the_chains_start_far_apart(converged):
    levels = levels_of(UNTIL_CONVERGED)
    sampler = MultilevelSampler(levels.fine, SamplerOptions(), levels.coarse)
    starts = np.array([sampler.start(chain).position.x[:23] for chain in range(4)])
    spread = converged.draws["posterior"]["C"].values[..., :23].std(axis=(0, 1))
    assert np.median(starts.std(axis=0, ddof=1) / spread) > 2


def test_the_traces_fill_their_axis(converged):
    assert converged.plot("traces", "C3").range(0)[1] == converged.summary["draws"]
