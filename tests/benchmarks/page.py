"""What a visitor waits for, in Chromium."""

import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.measuring import baseline, row
from tests.browser.dashboard import Dashboard, launch
from tests.browser.server import Server


def _until_redrawn(page, plot, action):
    before, began = page.fingerprint(plot), time.perf_counter()
    action()
    page.wait_for_change(plot, before)
    return time.perf_counter() - began


def _previews(page, label, plot, values):
    times = []
    for value in values:
        page.field(label).fill(str(value))
        page.page.wait_for_timeout(300)
        times.append(_until_redrawn(page, plot, lambda: page.page.keyboard.press("Enter")))
    return np.median(times)


def waits():
    unit = baseline()
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        page = Dashboard(
            browser.new_page(viewport={"width": 1440, "height": 900}),
            server.url("enor_app?bar.microstructure=random"),
        )
        server.wait_until_idle()
        for label, plot, values in (
            ("Correlation length", "bar", (1, 2, 3)),
            ("Bar seed", "packet", (1, 2, 3)),
            ("Disorder", "group_velocity", (0.3, 0.4, 0.6)),
        ):
            yield row(
                f"{label} changed, to the {plot.replace('_', ' ')} redrawn",
                _previews(page, label, plot, values) / unit,
                "{:.2f} B",
                most=1,
            )
        server.wait_until_idle()
        began = time.perf_counter()
        yield row(
            "Run pressed, to the NOR curves",
            _until_redrawn(page, "kernel", page.button("Run").click) / unit,
            "{:.1f} B",
            most=5,
        )
        page.wait_for_change("traces", 0)
        yield row(
            "Run pressed, to the first draws", (time.perf_counter() - began) / unit, "{:.1f} B", most=15
        )
        yield row(
            "l_gp changed during a run, to the bar redrawn",
            _previews(page, "Correlation length", "bar", (4, 5, 6, 7, 8)) / unit,
            "{:.2f} B",
            most=1,
        )
        browser.close()
