import itertools

import pytest
from playwright.sync_api import expect

from enor_app.session.state import TABS

_FOCUS_CAME_ROUND = """() => {
    let element = document.activeElement
    while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
    if (element == document.body) return false
    return reached.includes(element) || !reached.push(element)
}"""
# Tabs are reached by the arrow keys.
_CLICKABLE_BUT_NOT_REACHED = """() => {
    const below = (root) => [...root.querySelectorAll("*")].flatMap(e => [e, ...e.shadowRoot ? below(e.shadowRoot) : []])
    const invites = (e) => e && getComputedStyle(e).cursor == "pointer"
    return below(document)
        .filter(e => invites(e) && !invites(e.parentElement) && e.role != "tab")
        .filter(e => e.checkVisibility({visibilityProperty: true}) && e.getBoundingClientRect().width)
        .filter(e => !e.disabled && !reached.some(focused => e.contains(focused)))
        .map(e => e.outerHTML.slice(0, 200))
}"""  # noqa: E501


_MARKS = (
    "The bar",
    "Dispersion",
    "What the data inform",
    "The field alone",
    "Lines join",
    "Tick a run",
    "Try this",
)


def assert_the_tab_key_reaches_whatever_invites_a_click(page):
    page.page.evaluate("window.reached = []")
    assert page.page.evaluate(_CLICKABLE_BUT_NOT_REACHED)
    for _ in range(500):
        page.page.keyboard.press("Tab")
        # A tab's parts arrive one by one, so one round need not pass them all.
        if page.page.evaluate(_FOCUS_CAME_ROUND) and not page.page.evaluate(_CLICKABLE_BUT_NOT_REACHED):
            return
    assert page.page.evaluate(_CLICKABLE_BUT_NOT_REACHED) == []


def assert_the_plots_fit_and_keep_their_axes(page, width):
    page.page.set_viewport_size({"width": width, "height": 768})
    page.page.wait_for_timeout(500)
    if page.page.locator(".card").count():
        assert page.lost_axes() == []
    canvases = page.page.locator("canvas").locator("visible=true")
    for box in canvases.evaluate_all("all => all.map(each => each.getBoundingClientRect().toJSON())"):
        assert box["width"] > 280
        assert box["x"] + box["width"] <= width


@pytest.mark.slow
def test_every_tab_works_by_keyboard_on_a_phone_and_on_a_wide_screen(server, open_page):
    page = open_page(server.url("enor_app?theme=dark&run=example:random"))
    sections = "Advanced", "Save and share"
    for section in sections:
        page.button(section).press("Enter")
    expect(page.button("Run (zip)")).to_be_enabled()
    for tab, mark, width in zip(TABS, _MARKS, itertools.cycle((1920, 1024, 1280))):
        expect(page.text(mark)).to_be_visible()
        assert_the_plots_fit_and_keep_their_axes(page, width)
        assert_the_tab_key_reaches_whatever_invites_a_click(page)
        for section in sections if tab == TABS[0] else ():  # they are the same beside every tab
            page.button(section).press("Enter")
        assert_the_plots_fit_and_keep_their_axes(page, 390)
        expect(page.button("Run").locator("visible=true").last).to_be_visible()
        page.page.get_by_role("tab", name=tab, exact=True).focus()
        page.page.keyboard.press("ArrowRight")
        page.page.keyboard.press("Enter")


@pytest.mark.slow
def test_keys_zoom_pan_and_reset_a_plot(server, open_page):
    page = open_page(server.url("enor_app?run=example:random"))
    page.wait_for_change("packet", 0)
    page.tab_to("kernel")
    expect(page.text("arrows pan")).to_be_visible()
    (left, right), (low, high) = page.x_range("kernel"), page.y_range("kernel")

    def view_after(key):
        """As fractions of the first view."""
        page.page.keyboard.press(key)
        across = [(x - left) / (right - left) for x in page.x_range("kernel")]
        up = [(y - low) / (high - low) for y in page.y_range("kernel")]
        return pytest.approx(across + up, abs=1e-6)

    assert view_after("+") == [0.1, 0.9, 0.1, 0.9]
    expect(page.text("arrows pan")).to_have_count(0)
    assert view_after("-") == [0, 1, 0, 1]
    assert view_after("ArrowRight") == [0.1, 1.1, 0, 1]
    assert view_after("ArrowDown") == [0.1, 1.1, -0.1, 0.9]
    assert view_after("Alt+ArrowUp") == [0.1, 1.1, -0.1, 0.9]
    assert view_after("0") == [0, 1, 0, 1]
    page.field("Correlation length").focus()
    assert view_after("ArrowRight") == [0, 1, 0, 1]
