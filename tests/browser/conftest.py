import contextlib
import os
import shutil
import socket
import sys
import time
import urllib.request
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.dashboard import Dashboard

expect.set_options(timeout=60_000)
QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Server:
    def __init__(self, command, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.folder, self._command = (
            folder,
            [sys.executable, "-m", *command, "--port", str(self.port)],
        )
        self.start()

    def start(self):
        with (self.folder / "log").open("w") as log:
            self.process = psutil.Popen(
                self._command,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                env=os.environ | {"ENOR_RUNS": "runs"},
            )
        while self.process.poll() is None:
            with (
                contextlib.suppress(OSError),
                urllib.request.urlopen(self.url("static/js/bokeh.min.js")),
            ):
                return
            time.sleep(0.2)
        raise RuntimeError(self.log)

    def stop(self):
        self.process.terminate()
        self.process.wait(60)

    def url(self, path, host="127.0.0.1"):
        return f"http://{host}:{self.port}/{path}"

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def worker_seconds(self):
        return sum(sum(child.cpu_times()[:2]) for child in self.process.children())


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            path = shutil.which("chromium") or shutil.which("chromium-browser")
            chromium = playwright.chromium.launch(executable_path=path, args=QUIET_CHROMIUM)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("needs Chromium on PATH, or `playwright install chromium`")
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    server = Server(["enor_app.cli", "serve"], tmp_path_factory.mktemp("server"))
    yield server
    server.stop()
    assert "Traceback" not in server.log
    assert "WARNING" not in server.log


@pytest.fixture
def panel_server(tmp_path):
    import enor_app

    server = Server(
        ["panel", "serve", str(Path(enor_app.__file__).parent), "--address", "127.0.0.1"], tmp_path
    )
    yield server
    server.stop()


@pytest.fixture
def visit(browser):
    """Opens pages, and afterwards insists that none logged an error or left its server."""
    dashboards = []

    def open_page(url, width=1440, height=900):
        dashboards.append(
            Dashboard(browser.new_page(viewport={"width": width, "height": height}), url)
        )
        return dashboards[-1]

    yield open_page
    for dashboard in dashboards:
        dashboard.page.context.close()
        assert dashboard.complaints == []
