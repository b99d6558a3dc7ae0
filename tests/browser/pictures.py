"""`python -m tests.browser.pictures`: follows docs/tutorial.md, and makes its pictures and the README's."""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import Dashboard, launch
from tests.browser.server import Server

PICTURES = Path(__file__).parents[2] / "docs" / "pictures"
expect.set_options(timeout=120_000)


def take(page, name):
    page.answered()
    assert page.lost_axes() == []
    page.page.mouse.move(0, 0)
    picture = Image.open(io.BytesIO(page.page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(PICTURES / f"{name}.png", optimize=True)


def follow_tutorial(page):
    page.wait_until_shown("packet")
    take(page, "first-screen")
    page.slider.fill("6")
    expect(page.status).to_contain_text("Nothing is sampled")
    take(page, "long-l-gp")

    page.enter("Disorder", "0.3")
    page.tab("l_gp")
    expect(page.text("This comes from previews")).to_be_visible()
    expect(page.card("scan_packet_crps")).to_contain_text("Inferred, 90%")
    take(page, "advice")

    page.page.get_by_role("button", name=re.compile("^Use ")).click()
    page.tab("Overview")
    page.button("Run").click()
    expect(page.status).to_have_text("Converged")
    take(page, "verdict")

    page.tab("Waves")
    page.enter("Any other", "1.5")
    expect(page.text("ω = 1.5 on its way")).to_be_visible()
    expect(page.text("Bands from")).to_be_visible()
    expect(page.text("Error (relative CRPS)")).to_be_visible()
    page.page.get_by_role("slider", name="Time").press("End")
    take(page, "forecast")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        window = launch(playwright).new_page(viewport={"width": 1280, "height": 760})
        follow_tutorial(Dashboard(window, server.url("enor_app")))
