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


def _until_redrawn(page, plots, action):
    """The seconds until each plot has changed in turn, counted from the action."""
    before, began, times = [page.fingerprint(plot) for plot in plots], time.perf_counter(), []
    action()
    for plot, fingerprint in zip(plots, before, strict=True):
        page.wait_for_change(plot, fingerprint)
        times.append(time.perf_counter() - began)
    return times


def _changes(server, page, label, values):
    """Median seconds until the bar is redrawn, until all plots have new bands, and until those are sharp."""
    times = []
    for value in values:
        server.wait_until_idle()
        page.field(label).fill(str(value))
        began = time.perf_counter()
        bar, *_ = _until_redrawn(page, ("bar", *_PLOTS), lambda: page.page.keyboard.press("Enter"))
        page.card("packet").get_by_text("Error (relative CRPS)").wait_for()
        bands = time.perf_counter() - began
        page.status.get_by_text("Nothing is sampled").wait_for()
        times.append((bar, bands, time.perf_counter() - began))
    return np.median(times, axis=0)


def waits():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        for preset in ("long-range", "default"):
            server.wait_until_idle()
            unit, began = baseline(), time.perf_counter()
            url = server.url(f"enor_app?preset={preset}&bar.microstructure=random")
            page = Dashboard(browser.new_page(viewport={"width": 1440, "height": 900}), url)
            page.wait_until_shown("traces")
            yield row(
                f"`{preset}`: the page opened, to its plots", (time.perf_counter() - began) / unit, "{:.1f} B"
            )
            _changes(server, page, "Correlation length", [7])  # the first preview of a bar fits its kernel
            for label, values in (("Correlation length", (0.3, 3, 30)), ("Disorder", (0.3, 0.4, 0.6))):
                bar, bands, sharp = _changes(server, page, label, values) / unit
                note = f"the bar {bar:.1f} B; sharp {sharp:.1f} B"
                yield row(f"`{preset}`: {label.lower()} changed, to new bands", bands, "{:.1f} B", note)
            began = time.perf_counter()
            page.tab("l_gp")
            page.text("Lines join 9 of 9").wait_for(timeout=120_000)
            nine = (time.perf_counter() - began) / unit
            page.text("previews are coarse").wait_for(state="hidden", timeout=120_000)
            note = f"sharp {(time.perf_counter() - began) / unit:.1f} B"
            yield row(f"`{preset}`: the l_gp tab opened, to nine points", nine, "{:.1f} B", note)
            page.page.close()
        browser.close()
