"""The l_gp slider answers in the browser."""

import contextlib
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import enor
from enor_app.server.previews import first_screen
from tests.app.session.test_results import ACROSS_MACHINES
from tests.browser.test_tabs import SMALL_LINK
from tests.references.problems import SMALL

pytestmark = pytest.mark.slow


@contextlib.contextmanager
def frozen(server):
    server.process.suspend()
    try:
        yield
    finally:
        server.process.resume()


def drag(page, *stops):
    """Press the slider at the first of its ten stops, and move through the others without letting go."""
    box = page.slider.bounding_box()
    for number, stop in enumerate(stops):
        page.page.mouse.move(box["x"] + 8 + (box["width"] - 16) * stop / 9, box["y"] + box["height"] / 2)
        if number == 0:
            page.page.mouse.down()


def wait_until_ready(page, *stops):
    """Hold the slider at each stop. The browser then takes that stop as soon as the server has sent it."""
    start = int(page.slider.input_value())
    for stop in stops:
        drag(page, start, stop)
        expect(page.status).to_contain_text("Nothing is sampled")
    drag(page, start)
    page.page.mouse.up()
    page.answered()


def assert_drawn(page, preview, tolerance):
    data = preview.predictions.isel(packet=0)
    for plot, along in (("packet", "x"), ("group_velocity", "omega"), ("kernel", "z")):
        band, mean = page.layer(plot, "band"), page.layer(plot, "mean")
        true = data.sel({along: band["x"]}, method="nearest")
        magnified = re.search(r"drawn (\d+) times", page.card(plot).inner_text())
        centre = true[f"{plot}_mean"].values
        edges = centre + (int(magnified[1]) if magnified else 1) * (
            true[f"{plot}_band"].values[[0, -1]] - centre
        )
        assert len(band["x"]) > 5
        drawn = [band["y"], band["high"], mean["y"]]
        np.testing.assert_allclose(drawn, [*edges, centre], atol=tolerance * np.abs(edges).max())
    field = page.layer("bar", "spread")["y"]
    np.testing.assert_allclose(field[np.isfinite(field)], data["field"].values.ravel(), atol=4 * tolerance)
    score = float(re.search(r"CRPS\) ([\d.]+\d)", page.card("packet").inner_text())[1])
    assert score == pytest.approx(float(data["packet_relative_crps"]), abs=0.005 + tolerance / 2)


def test_a_frozen_server_leaves_the_slider_drawing_what_the_library_previews(server, open_page):
    page = open_page(server.url("enor_app?preset=long-range&bar.microstructure=random&model.l_gp=0.625"))
    wait_until_ready(page, 4, 5, 6, 9)
    start = page.layer("kernel", "band")
    limits = page.y_range("kernel")
    with frozen(server):
        drag(page, 3, 4, 5, 6)
        expect(page.field("Correlation length")).to_have_value("5")
        preview = enor.preview(first_screen().replace({"model.l_gp": 5}))
        assert_drawn(page, preview, ACROSS_MACHINES)
        expect(page.card("kernel")).to_contain_text("Before: l_gp 0.625")
        np.testing.assert_array_equal(page.layer("kernel", "Before")["y"][: len(start["y"])], start["y"])
        assert page.layer("kernel", "band")["high"].max() < page.y_range("kernel")[1] == limits[1]
        page.page.mouse.up()
        page.slider.press("End")
        expect(page.text("2L = 40")).to_be_visible()
        with pytest.raises(AssertionError):
            assert_drawn(page, preview, ACROSS_MACHINES)
        at_the_end = page.fingerprint("packet")
    page.answered()
    expect(page.page).to_have_url(re.compile("model.l_gp=40"))
    assert (page.slider.input_value(), page.fingerprint("packet")) == ("9", at_the_end)


def test_a_stop_of_another_bar_has_no_bands_until_it_has_its_own(server, open_page):
    settings = SMALL.replace({"bar.e2": 0.35})
    page = open_page(server.url(SMALL_LINK + "&bar.e2=0.35"))
    with frozen(server):
        drag(page, 8, 2)
        expect(page.status).to_contain_text("Not ready")
        assert page.fingerprint("packet") == page.fingerprint("kernel") == 0
    expect(page.status).to_contain_text("Nothing is sampled")  # while the slider is still held
    assert "model.l_gp" not in page.page.url
    assert_drawn(page, enor.preview(settings.replace({"model.l_gp": 8 / 64})), tolerance=1e-5)


def test_the_traces_zoom_together_and_a_lost_axis_is_noticed(server, open_page):
    page = open_page(server.url("enor_app?run=example:periodic"))
    page.wait_until_shown("traces")
    whole = page.x_range("traces")
    upper = page.card("traces").locator("canvas").first.bounding_box()
    page.page.mouse.move(upper["x"] + 200, upper["y"] + 15)
    page.page.mouse.down()
    page.page.mouse.move(upper["x"] + 300, upper["y"] + 45, steps=3)
    page.page.mouse.up()
    zoomed = page.x_range("traces")  # that of the lower plot
    assert zoomed[1] - zoomed[0] < 0.5 * (whole[1] - whole[0])
    page.tab("Learn")
    expect(page.text("Try this")).to_be_visible()
    with pytest.raises(AssertionError, match="no plot"):
        page.lost_axes()
    page.tab("Overview")
    expect(page.card("traces")).to_be_visible()
    assert (page.lost_axes(), page.x_range("traces")) == ([], zoomed)
    page.page.add_style_tag(content=".plot-kernel .plots > div > * { margin-top: 40px !important }")
    assert "kernel: Bond length z" in page.lost_axes()
