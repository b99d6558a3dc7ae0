import pytest
from playwright.sync_api import expect

from enor_app.session.link import query_string
from tests.references.problems import SMALL

pytestmark = pytest.mark.slow


def test_no_axis_is_lost_by_a_link_a_tab_or_a_new_size(server, open_page):
    page = open_page(server.url("enor_app?run=example:periodic"), 1280, 720)
    page.wait_for_change("packet", 0)
    assert page.lost_axes() == []
    for tab, plot in (("Diagnostics", "ranks"), ("Fit", "training"), ("Overview", "packet")):
        page.tab(tab)
        page.wait_until_shown(plot)
        assert page.lost_axes() == []
    for width, height in (1920, 1080), (390, 800), (1440, 900):
        page.page.set_viewport_size({"width": width, "height": height})
        assert page.lost_axes() == []


def test_no_axis_is_lost_by_a_run(server, open_page):
    page = open_page(server.url("enor_app" + query_string("default", SMALL)))
    page.wait_for_change("packet", 0)
    page.tab("Waves")
    page.wait_until_shown("dispersion")
    page.tab("Overview")
    page.enter("Correlation length", "2")
    page.button("Run").click()
    page.wait_for_change("traces", 0)
    assert page.lost_axes() == []
    expect(page.text("Took")).to_be_visible()
    assert page.lost_axes() == []
