import numpy as np
import properscoring
import pytest

from enor.prediction.scores import QUANTILES, Ensemble


@pytest.mark.parametrize("size", [1, 2, 57])
def test_crps_and_quantiles_agree_with_outside_packages(size):
    rng = np.random.default_rng(size)
    members, truth = rng.gamma(2, size=(size, 3, 40)), rng.normal(2, 1, (3, 40))
    ensemble = Ensemble(members)
    np.testing.assert_allclose(ensemble.crps(truth), properscoring.crps_ensemble(truth, members, axis=0))
    np.testing.assert_allclose(ensemble.band, np.quantile(members, QUANTILES, axis=0))


def test_coverage_counts_only_the_nodes_that_move():
    members = np.linspace(-1, 1, 201)[:, None, None] * np.ones((1, 4))
    covered, moving = Ensemble(members).coverage_counts(np.array([[10, 0.9, 0.97, 0.05]]))
    assert (covered[0], moving[0]) == (1, 3)
