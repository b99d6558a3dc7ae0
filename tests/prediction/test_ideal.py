import numpy as np
import pytest

from enor.inference.nor import first_guess
from enor.prediction.ideal import TEST_BARS, ideal_scores, packets_on_other_bars
from enor.settings.translation import plan_for
from enor.support.seeds import Stream, generator
from tests.references import transfer_matrix
from tests.references.monte_carlo import Z_LIMIT
from tests.references.problems import SMALL

RANDOM = SMALL.replace({"bar.microstructure": "random", "prediction.packets": [2]})


def test_the_members_are_exact_waves_on_other_bars():
    packets = plan_for(RANDOM).prediction.packets
    grid, (load,) = packets.bar.grid, packets.loads
    first, second = packets_on_other_bars(packets, 0, range(2))[:, 0]
    bar = packets.bar.another(generator(0, Stream.OTHER_BARS, 1)).layers()
    (exact,) = transfer_matrix.driven(bar, load.velocity, grid.x[grid.interior], np.array([30.0]))
    assert np.linalg.norm(second - exact) < 0.05 * np.linalg.norm(exact) < np.linalg.norm(first - exact) / 4


def test_the_scores_are_those_of_a_normal_forecast_of_normal_truths():
    rng, members, nodes = np.random.default_rng(0), 100, 2000
    others, own = rng.normal(size=(TEST_BARS + members, 1, nodes)), rng.normal(size=(1, nodes))
    scores = {name: values[0] for name, (_, values) in ideal_scores(others, own, 0 * others[:5]).items()}
    error = Z_LIMIT / nodes**0.5 / 2
    # E CRPS = (1 + 1/m) / √π, and E|u| = √(2/π).
    assert scores["packet_other_bars_ideal_relative_crps"] == pytest.approx(1.01 / 2**0.5, abs=error / 2)
    assert scores["packet_ideal_relative_crps"] == pytest.approx(1.01 / 2**0.5, abs=error)
    assert scores["packet_other_bars_relative_crps"] == pytest.approx(1)
    assert scores["packet_other_bars_ideal_coverage"] == pytest.approx(0.95 * 99 / 101, abs=error / 2)


def test_a_forecast_takes_nothing_from_the_layers_of_the_bar_that_scores_it():
    def forecast(seed, layers):
        plan = plan_for(
            RANDOM.replace({"bar.seed": seed, "prediction": {"layers": layers, "corrector": "second"}})
        )
        draw = plan.problem.unpack(np.append(first_guess(plan.problem), -3))
        return plan.predictor.packets(draw, 0)["packet"]

    np.testing.assert_array_equal(forecast(1, "unknown"), forecast(2, "unknown"))
    assert not np.allclose(forecast(1, "known"), forecast(2, "known"), atol=1e-3)
