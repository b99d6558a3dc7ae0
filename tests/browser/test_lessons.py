"""Each lesson's "Try this" is carried out, and its claim is checked in what the browser has plotted."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from enor_app.views.lessons import read_lessons

pytestmark = pytest.mark.slow
LESSONS = read_lessons()


@pytest.fixture
def lesson(server, open_page):
    def begin(number):
        page = open_page(server.url(f"enor_app?tab=Learn&lesson={LESSONS[number - 1].name}"), 1280, 720)
        setup = LESSONS[number - 1].setup
        page.button(setup["button"]).click()
        expect(
            page.page.get_by_role("complementary", name="Lesson").get_by_text(setup["try"])
        ).to_be_in_viewport()
        for figure in setup["figures"]:
            expect(page.card(figure).locator("canvas").first).to_be_in_viewport(ratio=0.9)
        fits = "all => all.map(math => math.scrollWidth <= math.clientWidth)"
        assert set(page.page.locator("math").evaluate_all(fits)) == {True}
        return page

    return begin


def last_moment(page, omega):
    """Return the exact wave at the film's end, as its distances from the driven end and its energy."""
    expect(page.card("film")).to_contain_text(f"ω = {omega} on its way")
    if page.button("Hold").count():
        page.button("Hold").click()
    page.page.get_by_role("slider", name="Time").press("End")
    expect(page.card("film")).to_contain_text("t = 100")
    wave = page.layer("film", "DNS")
    return wave["x"] - wave["x"][0], wave["y"] ** 2


def centre_and_width(x, energy):
    centre = np.average(x, weights=energy)
    return centre, np.sqrt(np.average((x - centre) ** 2, weights=energy))


def test_a_higher_frequency_is_slower_and_spreads(lesson):
    page = lesson(1)
    page.wait_for_change("film", page.fingerprint("film"))  # it plays by itself
    low = centre_and_width(*last_moment(page, 2))
    page.choose("Frequency", "ω = 3.9")
    high = centre_and_width(*last_moment(page, 3.9))
    assert high[0] < 0.8 * low[0]
    assert high[1] > 2 * low[1]


def test_a_packet_creeps_in_only_below_the_band_stop(lesson):
    page = lesson(2)
    _, in_the_gap = last_moment(page, 5)
    page.enter("Any other", "4.1")
    _, below = last_moment(page, 4.1)
    assert below.sum() > 10 * in_the_gap.sum()
    before = page.fingerprint("film")
    page.choose("Microstructure", "random")
    page.wait_for_change("film", before)
    centre, _ = centre_and_width(*last_moment(page, 4.1))
    assert centre < 20  # trapped: a long wave has gone 50 by then


def test_the_best_single_model_follows_the_exact_group_velocity(lesson):
    page = lesson(3)
    expect(page.card("group_velocity")).to_contain_text("Best single model")
    exact, best = (page.layer("group_velocity", name) for name in ("Exact", "NOR"))
    assert np.abs(best["y"] - exact["y"])[exact["x"] < 3].max() < 0.05 * exact["y"][0]
    assert np.interp(4, best["x"], best["y"]) < 0.8 * best["y"][0]
    page.button("Stop").click()


def test_the_ripple_is_far_larger_than_the_band_of_the_parameters(lesson):
    page = lesson(4)
    for load in ("source k=2", "source k=12"):
        page.choose("Training load", load)
        page.answered()
        band = page.layer("training_parameters", "band")
        assert page.layer("training_parameters", "DNS")["y"].std() > 3 * (band["high"] - band["y"]).mean()


def test_only_the_embedded_band_follows_the_wave(lesson):
    page = lesson(5)
    page.choose("Training load", "source k=2")
    page.answered()
    enor, bnor = (page.layer(plot, "band") for plot in ("training", "other_training"))
    assert np.quantile(enor["high"] - enor["y"], 0.1) < 0.2 * np.quantile(enor["high"] - enor["y"], 0.9)
    assert np.quantile(bnor["high"] - bnor["y"], 0.1) > 0.7 * np.quantile(bnor["high"] - bnor["y"], 0.9)


def test_a_long_l_gp_loses_the_phase_and_the_echoes(lesson):
    def phase_and_echoes():
        band, mean = page.layer("packet", "band"), page.layer("packet", "mean")
        return np.abs(mean["y"]).max(), (band["high"] - band["y"])[band["x"] < -105].mean()

    page = lesson(6)
    short = phase_and_echoes()
    page.slider.press("End")
    expect(page.status).to_contain_text("Nothing is sampled")
    np.testing.assert_array_less(phase_and_echoes(), 0.5 * np.array(short))
    expect(page.card("packet")).to_contain_text("Before")


def test_a_rejection_is_explained_and_mlda_roams_further(lesson):
    page = lesson(7)
    page.button("Hold").click()
    words = page.page.locator(".player .note")
    for _ in range(40):
        page.button("Step").click()
        if "Rejected" in words.inner_text():
            break
    assert float(re.search(r"probability (\d\.\d+)\. Rejected", words.inner_text())[1]) < 1
    page.card("multilevel").get_by_role("button", name="Enlarge").click()
    page.page.get_by_role("slider", name="Steps").press("End")  # the player stays within reach
    multilevel, single = (page.layer(plot, "Draws") for plot in ("multilevel", "single_level"))
    assert multilevel["x"].std() * multilevel["y"].std() > 2 * single["x"].std() * single["y"].std()


def test_chains_that_disagree_and_then_agree(lesson):
    page = lesson(8)
    expect(page.status).to_contain_text("Chains disagree")
    assert page.page.evaluate("document.fonts.load('16px Maths').then(fonts => fonts.length)") == 1
    assert page.layer("ranks", "Chain 1")["y"].max() > 2
    assert page.layer("autocorrelation", "Chain 1")["y"][5] > 0.5
    page.tab("Runs")
    page.page.get_by_label("The periodic bar", exact=True).check()
    page.button("Open").click()
    expect(page.status).to_have_text("Converged")
    page.tab("Diagnostics")
    page.answered()
    assert page.layer("ranks", "Chain 1")["y"].max() < 2
    assert abs(page.layer("autocorrelation", "Chain 1")["y"][5]) < 0.3


def test_the_recipe_finds_the_wave(lesson):
    def share_of_the_peak():
        return (
            np.abs(page.layer("packet", "mean")["y"]).max() / np.abs(page.layer("packet", "DNS")["y"]).max()
        )

    page = lesson(9)
    expect(page.page.get_by_role("note")).to_contain_text("Trust: poor")
    assert share_of_the_peak() < 0.25
    page.button("Use long-range").click()
    expect(page.page.get_by_role("note")).to_contain_text("Trust: good")
    assert share_of_the_peak() > 0.45


def test_short_values_have_the_smaller_errors(lesson):
    page = lesson(10)
    errors = np.mean([page.layer("scan_packet_crps", f"ω = {omega}")["y"] for omega in (1, 2, 3, 4)], axis=0)
    assert errors[:3].max() < errors[-3:].min()
    box = page.box("scan_packet_crps")
    page.page.mouse.click(box["x"] + 0.3 * box["width"], box["y"] + 40)
    expect(page.field("Correlation length")).to_have_value(re.compile(r"^0\.\d+$"))


def test_half_the_q_doubles_the_attenuation(lesson):
    page = lesson(11)
    before, shown = page.layer("attenuation", "Exact"), page.fingerprint("attenuation")
    assert (np.diff(before["y"][before["x"] < 4]) > 0).all()
    page.enter("Quality factor Q₂", "20")
    page.wait_for_change("attenuation", shown)
    after = page.layer("attenuation", "Exact")
    assert np.interp(2, after["x"], after["y"]) == pytest.approx(
        2 * np.interp(2, before["x"], before["y"]), rel=0.02
    )


def test_the_tour_survives_a_reload_and_gives_the_visitors_settings_back(server, open_page):
    page = open_page(
        server.url(
            "enor_app?preset=quick&tab=Learn&lesson=4-model-error&input=steel-epoxy.csv&bar.microstructure=table"
        )
    )
    page.button("Look at what is left over").click()
    page.page.get_by_role("complementary", name="Lesson").get_by_role("button", name="Next").click()
    expect(page.text("5. Additive noise")).to_be_visible()
    page.page.go_back()
    expect(page.text("4. The best kernel")).to_be_visible()
    page.page.reload()
    expect(page.text("Try this")).to_be_visible()
    page.button("Leave the tour").click()
    expect(page.text("What was read from steel-epoxy.csv")).to_be_visible()
    expect(page.menu("Preset")).to_have_value("quick")
