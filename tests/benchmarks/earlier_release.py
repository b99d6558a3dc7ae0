"""The same runs in turn with an earlier release, since B itself swings with the host. It needs the git history."""

import io
import os
import subprocess
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.benchmarks.measuring import baseline, row
from tests.benchmarks.runs import command
from tests.browser.dashboard import Dashboard, launch
from tests.browser.server import Server

RELEASE = "d766c53"
BARS = int(os.environ.get("ENOR_BARS", "10"))
_PROJECT = Path(__file__).parents[2]
# The earlier release has its titles inside the plots.
_HAS_SAMPLED_BANDS = """() => document.body.innerText.includes("(provisional)")
    || [...Bokeh.documents[0]._all_models.values()].some(each => each.text?.includes?.("(provisional)"))"""


def _installed():
    """Return the environment in which the release is imported. It is kept, with its compiled code."""
    folder = _PROJECT / "build" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_PROJECT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        (folder / "assets").rename(folder / "enor_assets")
    return {"PYTHONPATH": str(folder), "PYTHONSAFEPATH": "1"}


def _new_bars(count):
    rng = np.random.default_rng(2027)
    for seed in range(1000, 1000 + count):
        disorder, e2 = rng.uniform(0.2, 0.8), rng.uniform(0.15, 0.45)
        yield {
            "bar.microstructure": "random",
            "bar.disorder": f"{disorder:.2f}",
            "bar.e2": f"{e2:.2f}",
            "bar.seed": seed,
        }


def _compared(what, lines):
    earlier = _installed()
    for environment in (earlier, {}):
        command("run --preset quick --set sampler.draws=10", **environment)  # which compiles
    pairs, units = [], []
    for words in lines:
        units.append(baseline())
        pairs.append((command(words, **earlier), command(words)))
    then, now = np.moveaxis(pairs, 0, -1)
    gains = then[0] / now[0]
    note = (
        f"{gains.min():.2f} to {gains.max():.2f}; {np.median(now[0] / units):.0f} B, {np.median(now[0]):.1f} s "
        f"against {np.median(then[0]):.1f} s; {np.median(now[3]):.0f} draws against {np.median(then[3]):.0f}; "
        f"R̂ ≤ {now[2].max():.3f}, ESS ≥ {now[4].min():.0f}"
    )
    return row(f"{what}: times as fast as `{RELEASE}`", np.median(gains), "{:.2f}×", note)


def _of_preset(preset):
    def benchmark():
        changes = (" ".join(f"--set {key}={value}" for key, value in bar.items()) for bar in _new_bars(BARS))
        yield _compared(f"`enor run` at `{preset}`", [f"run --preset {preset} {each}" for each in changes])

    return benchmark


default, long_range, quick = map(_of_preset, ("default", "long-range", "quick"))


def sweep():
    yield _compared("the nine-value sweep", ["sweep"])


def _run_on_the_page(browser, server, bar):
    """Return the seconds from Run, after a preview, to the first sampled bands and to the verdict on trust."""
    query = "&".join(f"{key}={value}" for key, value in ({"preset": "long-range"} | bar).items())
    page = Dashboard(
        browser.new_page(viewport={"width": 1440, "height": 900}), server.url(f"enor_app?{query}")
    )
    server.wait_until_idle()
    began = time.perf_counter()
    page.button("Run").click()
    bands, trust = np.nan, page.text("Trust: ")  # a page that is slow to draw may skip the provisional bands
    while np.isnan(bands) and not trust.count():
        page.page.wait_for_timeout(50)
        if page.page.evaluate(_HAS_SAMPLED_BANDS):
            bands = time.perf_counter() - began
    trust.wait_for(timeout=600_000)
    verdict = time.perf_counter() - began
    server.wait_until_idle()
    page.page.context.close()
    return bands, verdict


def page():
    with (
        tempfile.TemporaryDirectory() as first,
        tempfile.TemporaryDirectory() as second,
        Server(Path(first), environment=_installed()) as earlier,
        Server(Path(second)) as ours,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        times = [
            [_run_on_the_page(browser, each, bar) for each in (earlier, ours)] for bar in _new_bars(BARS)
        ]
        browser.close()
    for what, (then, now) in zip(
        ("the first sampled bands", "the verdict"), np.transpose(times), strict=True
    ):
        skipped = f"skipped {np.isnan(now).sum()} times against {np.isnan(then).sum()}"
        note = f"{np.nanmedian(now):.1f} s against {np.nanmedian(then):.1f} s; {skipped}"
        yield row(
            f"Run pressed, to {what}: times as fast as `{RELEASE}`", np.nanmedian(then / now), "{:.2f}×", note
        )
