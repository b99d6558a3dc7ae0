import pytest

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
