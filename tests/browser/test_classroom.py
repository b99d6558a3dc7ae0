"""A class behind a password, a prefix and a proxy, as docs/teaching.md sets it up."""

import re
from urllib.parse import parse_qs, urlparse

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.proxy import reverse_proxy
from tests.browser.server import ENOR_SERVE, PANEL_SERVE, Server, free_port

pytestmark = pytest.mark.slow
# About the longest that still stands in a link.
TABLE = "thickness,modulus\n" + "".join(
    f"{thickness:.3f},{(1, 0.25)[number % 2]}\n"
    for number, thickness in enumerate(np.random.default_rng(0).uniform(0.8, 1.2, 150))
)


def logging_in(name, *passwords):
    def arrive(page):
        page.get_by_label("Name").fill(name)
        for password in passwords:
            with page.expect_navigation():
                page.get_by_label("Password").fill(password)
                page.get_by_label("Password").press("Enter")
            if password != passwords[-1]:
                expect(page.get_by_role("alert")).to_contain_text("password is wrong")

    return arrive


@pytest.mark.parametrize("command", [ENOR_SERVE, PANEL_SERVE], ids=["enor serve", "panel serve"])
def test_a_class_logs_in_follows_a_link_and_outlasts_a_restart(command, open_page, tmp_path):
    port = free_port()
    root = f"http://class.localhost:{port}/lab/"  # Chromium itself takes this name for loopback
    flags = "--basic-auth=word", f"--allow-websocket-origin=Class.localhost:{port}"
    with (
        Server(tmp_path, *flags, command=command, prefix="/lab", workers=1) as server,
        reverse_proxy(tmp_path, server.port, port),
    ):
        ann = open_page(root + "enor_app?preset=quick&sampler.draws=50000", arrive=logging_in("ann", "word"))
        ann.upload("Table or log…", ("anns.csv", TABLE.encode()))
        expect(ann.text("anns.csv")).to_be_visible()
        ann.button("Run").click()
        expect(ann.button("Stop")).to_be_enabled()
        link = ann.page.url
        assert len(link) > 2000
        (key,) = parse_qs(urlparse(link).query)["run"]

        # The same name in another browser is another visitor.
        bob = open_page(link, arrive=logging_in("ann", "wrod", "Word", "word"))
        expect(bob.text("someone else's")).to_be_visible()
        expect(bob.text("anns.csv")).to_be_visible()
        expect(bob.button("Stop")).to_be_disabled()
        bob.tab("Runs")
        expect(bob.page.locator("tr[data-key]").first).to_be_visible()
        expect(bob.page.locator(f"tr[data-key='{key}']")).to_have_count(0)
        bob.page.close()

        with ann.page.expect_navigation(timeout=300_000):
            server.stop()
            assert "Traceback" not in server.log, server.log
            server.start()
        ann.tab("Runs")
        ann.page.locator(f"tr[data-key='{key}']").get_by_role("checkbox").check()
        expect(ann.button("Delete")).to_be_enabled()
        ann.page.close()
        assert "Traceback" not in server.log, server.log
    ann.complaints[:] = [text for text in ann.complaints if not re.search("(?i)connect|502|405", text)]


def test_a_page_that_cannot_connect_says_what_the_host_can_do(server, browser):
    with browser.new_page() as page:
        page.add_init_script(
            "WebSocket = class extends WebSocket { constructor(url, rest) { super(url + '/none', rest) } }"
        )
        page.clock.install()
        page.goto(server.url("enor_app"))
        page.clock.fast_forward("01:00")
        expect(page.get_by_text(f"--allow-websocket-origin 127.0.0.1:{server.port}")).to_be_visible()
