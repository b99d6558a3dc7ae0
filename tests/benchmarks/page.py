"""What a visitor waits for, in Chromium."""

import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.measuring import baseline, row
from tests.browser.dashboard import Dashboard, launch
from tests.browser.server import Server

_PLOTS = "packet", "kernel", "group_velocity"
_SCREEN = {"width": 1440, "height": 900}
_ROUNDS = 7
_PLAIN = Path(__file__).with_name("plain_page.py")
# The milliseconds since the page was asked for, once that many figures have been painted.
_PAINTED = """count => {
    const figures = [...window.Bokeh?.index.all_views() ?? []].filter(view => view.axis_views && view.has_finished())
    return figures.length >= count && performance.now()
}"""
# The milliseconds from a move of the slider to the end of the frame in which the plots are painted.
_MOVE = """async ([slider, stop, names]) => {
    const plots = names.map(name => Bokeh.index.roots.find(view => view.model.name == name))
    const painted = plots.map(plot => new Promise(done => plot.repainted.connect(done)))
    const began = performance.now()
    slider.value = stop
    slider.dispatchEvent(new Event("input", {bubbles: true}))
    await Promise.all(painted)
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)))
    const end = performance.now()
    slider.dispatchEvent(new Event("change", {bubbles: true}))
    return end - began
}"""


def _visit(browser, server, path, figures):
    """Return the wait of a visitor with an empty cache, and the server's processor time for the whole visit."""
    server.wait_until_idle()
    page = browser.new_page(viewport=_SCREEN)
    before = sum(server.process.cpu_times()[:2])
    page.goto(server.url(path), wait_until="commit")
    wait = page.wait_for_function(_PAINTED, arg=figures, polling=50).json_value() / 1000
    server.wait_until_idle()
    spent = sum(server.process.cpu_times()[:2]) - before
    page.context.close()
    return wait, spent


def first_visit():
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryDirectory() as other,
        Server(Path(folder)) as ours,
        Server(Path(other), command=("panel", "serve", str(_PLAIN))) as plain,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        # Ours has six figures: the bar, three plots and two traces. The first round warms both servers.
        rounds = [
            (_visit(browser, ours, "enor_app", 6), _visit(browser, plain, _PLAIN.stem, 5))
            for _ in range(1 + _ROUNDS)
        ]
        browser.close()
    own, stock = np.min(rounds[1:], axis=0)
    for place, what in enumerate(
        ("a new visitor's wait for the plots", "the server's processor time for it")
    ):
        yield row(
            what, own[place] / stock[place], "{:.2f} × plain", f"{own[place]:.2f} s; {stock[place]:.2f} s"
        )


def _slides(page):
    moves = ([page.slider.element_handle(), stop, _PLOTS] for stop in (2, 5, 8, 3, 9, 6, 1))
    return [page.page.evaluate(_MOVE, move) / 1000 for move in moves]


def _changes(server, page, label, values):
    """Return the median seconds until all three plots have new bands, and until those are sharp."""
    times = []
    for value in values:
        server.wait_until_idle()
        page.field(label).fill(str(value))
        before = [page.fingerprint(plot) for plot in _PLOTS]
        began = time.perf_counter()
        page.page.keyboard.press("Enter")
        for plot, fingerprint in zip(_PLOTS, before, strict=True):
            page.wait_for_change(plot, fingerprint)
        bands = time.perf_counter() - began
        page.page.wait_for_function(
            "document.querySelector('[role=status]').innerText.includes('Nothing is')"
        )
        times.append((bands, time.perf_counter() - began))
    return np.median(times, axis=0)


def waits():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        server.wait_until_idle()
        unit = baseline()
        page = Dashboard(browser.new_page(viewport=_SCREEN), server.url("enor_app"))
        server.wait_until_idle()
        yield _in_units("the slider moved, to three plots redrawn", np.median(_slides(page)), unit)
        page.answered()
        server.process.suspend()
        frozen = _slides(page)
        server.process.resume()
        yield _in_units("the same with the server frozen", np.median(frozen), unit)
        for label, values in (("Correlation length", (0.3, 3, 30)), ("Disorder", (0.3, 0.4, 0.6))):
            bands, sharp = _changes(server, page, label, values)
            yield _in_units(f"{label.lower()} typed, to new bands", bands, unit)
            yield _in_units("to sharp ones", sharp, unit)
        began = time.perf_counter()
        page.enter("Disorder", "0.7")
        page.tab("l_gp")
        page.text("Lines join 10 of 10").wait_for(timeout=120_000)
        yield _in_units("the l_gp tab on a new bar, to ten points", time.perf_counter() - began, unit)
        browser.close()


def _in_units(what, seconds, unit):
    return row(what, seconds / unit, "{:.2f} B", f"{seconds:.2f} s")
