import os

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.dashboard import Dashboard, launch
from tests.browser.server import PANEL_SERVE, Server

expect.set_options(timeout=300_000)  # whole runs, on one worker that shares its core with other tests


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("needs Chromium on PATH, or `playwright install chromium`")
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), workers=1) as server:
        yield server
        assert "Traceback" not in server.log, server.log


@pytest.fixture
def panel_server(tmp_path):
    with Server(tmp_path, command=PANEL_SERVE, prefix="/lab", workers=1) as server:
        yield server
        assert "Traceback" not in server.log, server.log


@pytest.fixture
def open_page(browser):
    """Opens pages, and afterwards insists that none logged an error or left its server."""
    dashboards = []

    def open_page(url, width=1440, height=900, is_offline=False, arrive=None):
        page = browser.new_page(viewport={"width": width, "height": height}, offline=is_offline)
        dashboards.append(Dashboard(page, url, arrive))
        return dashboards[-1]

    yield open_page
    for dashboard in dashboards:
        dashboard.page.context.close()
        assert dashboard.complaints == []
