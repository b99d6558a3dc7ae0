import pytest
from playwright.sync_api import expect

from enor_app.session.session import TABS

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
        .filter(e => !reached.some(focused => e.contains(focused)))
        .map(e => e.outerHTML.slice(0, 200))
}"""  # noqa: E501


@pytest.mark.slow
def test_the_tab_key_reaches_whatever_invites_a_click(server, open_page):
    page = open_page(server.url("enor_app?run=example:random"))
    sections = "Advanced", "Save and share"
    for section in sections:
        page.button(section).press("Enter")
    expect(page.button("Run (zip)")).to_be_enabled()
    for tab in TABS:
        page.tab(tab)
        page.page.wait_for_timeout(3000)
        page.page.evaluate("window.reached = []")
        assert page.page.evaluate(_CLICKABLE_BUT_NOT_REACHED)
        for _ in range(500):
            page.page.keyboard.press("Tab")
            if page.page.evaluate(_FOCUS_CAME_ROUND):
                break
        assert page.page.evaluate(_CLICKABLE_BUT_NOT_REACHED) == [], tab
        for section in sections if tab == TABS[0] else ():  # they are the same beside every tab
            page.button(section).press("Enter")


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
