import numpy as np

from enor import Settings
from enor.inference.nor import fit_nor
from enor.microscale.dispersion import band_stop
from tests.references.bars import correlated_bar, laminate, random_bar
from tests.references.problems import problem_of

FEW_LOADS = {
    "bar.length": 10,
    "training": {"sources": [10], "ramps": [0.7, 1.4, 2.1, 2.8, 3.5, 4], "duration": 1},
}


def dispersion(bar, changes=()):
    """Return k in band edges, and the NOR kernel's ω(k), summed bond by bond."""
    problem = problem_of(Settings(FEW_LOADS, preset="long-range").replace(bar).replace(dict(changes)))
    weights, k = problem.model.weights(fit_nor(problem)), np.linspace(0.05, 8, 400)
    squares = sum(2 * w * (1 - np.cos(k * np.pi / 0.4 * 0.05 * bond)) for bond, w in enumerate(weights, 1))
    return k, np.sqrt(squares), problem.observations.bar.material


def test_lifting_clears_the_pass_band_of_short_waves_and_leaves_it_as_it_was():
    bar = random_bar(0.5, 0.25, 0)
    (k, lifted, material), (_, fitted, _) = dispersion(bar), dispersion(bar, {"model.short_waves": "fitted"})
    assert fitted[k > 1.6].min() < band_stop(material) < lifted[k > 1.6].min()
    np.testing.assert_allclose(lifted[k < 0.9], fitted[k < 0.9], rtol=2e-3)


def test_layers_that_do_not_alternate_get_a_kernel_without_a_band_stop():
    k, omega, material = dispersion(correlated_bar(2, 0))
    speed = np.mean(1 / np.array(material.modulus)) ** -0.5
    np.testing.assert_allclose(omega[k < 0.95], speed * k[k < 0.95] * np.pi / 0.4, rtol=2e-3)
    assert (np.diff(omega[k < 1.6]) > 0).all()


def test_only_a_narrow_gap_gets_the_long_horizon():
    pairs = [("steel", "epoxy"), ("steel", "copper"), ("glass", "aluminium")]
    bars = [Settings(laminate([(first, 1), (second, 1)]), preset="long-range") for first, second in pairs]
    assert [bar.number("grid.horizon") for bar in bars] == [2.4, 4.0, 2.4]
