import holoviews as hv
import numpy as np
import pytest

import enor
from tests.references.problems import SMALL


@pytest.mark.parametrize("name", ["periodic_run", pytest.param("random_run", marks=pytest.mark.slow)])
def test_a_preview_is_close_to_the_sampled_run(name, request):
    run = request.getfixturevalue(name)
    preview = enor.preview(run.settings)
    assert preview.summary["ln_sigma_gp"] == pytest.approx(run.summary["ln_sigma_gp"], abs=0.1)
    assert preview.summary["training_crps"] == pytest.approx(run.summary["training_crps"], rel=0.1)
    assert preview.summary["packet_relative_crps"] == pytest.approx(
        run.summary["packet_relative_crps"], rel=0.2
    )
    exact = run.predictions["packet_dns"].sel(x=preview.predictions["x"])
    np.testing.assert_allclose(preview.predictions["packet_dns"], exact, atol=1e-3)


def test_bands_move_smoothly_with_l_gp():
    recipe = SMALL.replace({"model.embedding": "series", "bar.microstructure": "random"})
    here, near, far = (
        enor.preview(recipe.replace({"model.l_gp": l_gp})).predictions["packet_band"] for l_gp in (1, 1.01, 2)
    )
    assert 0 < np.abs(near - here).mean() < np.abs(far - here).mean() / 10


def test_a_preview_says_that_it_is_one():
    preview = enor.preview(SMALL)
    assert "nothing was sampled" in preview._repr_html_()
    assert hv.render(preview.plot("packet")).title.text.endswith("(preview)")
    with pytest.raises(enor.EnorError, match="too few draws"):
        preview.plot("traces")
    with pytest.raises(enor.EnorError, match=r"prediction\.packets"):
        preview.plot("packet", 1.5)


def test_additive_noise_has_a_preview_too():
    summary = enor.preview(SMALL.replace({"model.error": "additive"})).summary
    assert (summary["ln_sigma_gp"], summary["ln_sigma_noise"] < 0) == (None, True)
