import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Legend, Plot

import enor


def drawn(plot, label):
    (layer,) = (layer for layer in plot if layer.label == label)
    return layer.dimension_values("x"), layer.dimension_values("y")


@pytest.mark.parametrize(
    "name",
    [
        *("bar", "kernel", "group_velocity", "measured_velocity", "dispersion", "packet", "training"),
        *("traces", "marginal", "pair", "ranks", "autocorrelation", "acceptance"),
    ],
)
def test_each_plot_of_a_run_renders_with_a_title_and_a_legend(small_run, name):
    figures = list(hv.render(small_run.plot(name)).select({"type": Plot}))
    assert sum(bool(figure.title and figure.title.text) for figure in figures) == 1
    assert sum(len(legend.items) for figure in figures for legend in figure.select({"type": Legend})) > 1


@pytest.mark.parametrize("omega", [3.9, 1.5])
def test_a_packet_of_any_frequency_is_drawn_with_its_own_numbers(small_run, omega):
    x, mean = drawn(small_run.plot("packet", omega), "ENOR mean")
    np.testing.assert_allclose(mean, small_run.packet(omega)["packet_mean"][0].sel(x=x), atol=1e-6)


def test_a_parameter_goes_by_its_stored_name(small_run):
    draw, value = drawn(small_run.plot("traces", "C3"), "Chain 2")
    np.testing.assert_array_equal(value[draw >= 0], small_run.draws["posterior"]["C"][1, :, 3])


def test_a_sweep_draws_its_scores(small_sweep):
    l_gp, crps = drawn(small_sweep.plot("training_crps"), "Training CRPS")
    assert list(crps) == pytest.approx([small_sweep.runs[value].summary["training_crps"] for value in l_gp])
    assert hv.render(small_sweep.plot("best")).title.text == "Best l_gp for each wave"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["kernal"], "Choose from kernel"),
        (["kernel", 2], "only one plot"),
        (["packet", "high"], "frequency must be a number"),
        (["training", "source k=77"], "source k=2"),
        (["marginal", "C99"], "ln σ_gp"),
        (["pair", "C1"], "takes 2"),
    ],
)
def test_a_plot_that_does_not_exist_is_refused_with_the_choices(small_run, arguments, words):
    with pytest.raises(enor.EnorError, match=words):
        small_run.plot(*arguments)
