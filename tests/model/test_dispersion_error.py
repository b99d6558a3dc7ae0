import numpy as np

from enor import Settings
from enor.inference.nor import first_guess
from tests.references.problems import problem_of

PROBLEM = problem_of(Settings(preset="long-range"))
GRID, ERROR = PROBLEM.model.grid, PROBLEM.error
WEIGHTS, Z = PROBLEM.model.weights(first_guess(PROBLEM)), GRID.dx * np.arange(1, GRID.bonds + 1)
VALUES = {"sigma_gp": 0.05, "sigma_dispersion": 0.01}
XI = np.random.default_rng(0).standard_normal((200, ERROR.noise_size(GRID)))
MEMBERS = ERROR.ensemble(GRID, XI)(WEIGHTS, VALUES)


def test_every_realisation_keeps_the_long_wave_speed():
    np.testing.assert_allclose([each.weights @ Z**2 for each in MEMBERS], 0.4, rtol=1e-9)


def test_the_error_grows_with_the_wavenumber_to_about_its_stated_size():
    response = np.sin(np.outer(Z, np.pi / 0.4 * np.array([0.01, 0.3, 0.8])) / 2) ** 2
    sd = np.std([each.weights @ response / (WEIGHTS @ response) for each in MEMBERS], axis=0)
    long, middle, short = sd / VALUES["sigma_dispersion"]
    assert long < 0.02 < 0.2 < middle < 0.5 < 0.7 < short < 1.6


def test_the_likelihoods_members_are_realisations_like_any_other():
    np.testing.assert_allclose(ERROR.realise(GRID, WEIGHTS, VALUES, XI[3]).stiffness, MEMBERS[3].stiffness)
