"""A real server on loopback, for the browser tests and the benchmarks."""

import contextlib
import os
import socket
import sys
import time
import urllib.request
from pathlib import Path

import psutil

import enor_app

ENOR_SERVE = "enor_app.cli", "serve"
PANEL_SERVE = "panel", "serve", str(Path(enor_app.__file__).parent), "--address=127.0.0.1"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    def __init__(self, folder, *flags, command=ENOR_SERVE, prefix="", workers=None, environment=()):
        self.port = free_port()
        self._environment = {"ENOR_RUNS": "runs"} | ({"LOKY_MAX_CPU_COUNT": str(workers)} if workers else {})
        self._environment |= dict(environment)
        self.folder, self.prefix = folder, prefix
        self._command = [
            sys.executable,
            "-m",
            *command,
            *flags,
            f"--prefix={prefix}",
            "--port",
            str(self.port),
        ]

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop()

    def start(self):
        with (self.folder / "log").open("w") as log:
            self.process = psutil.Popen(
                self._command, cwd=self.folder, stdout=log, stderr=log, env=os.environ | self._environment
            )
        while self.process.poll() is None:
            with contextlib.suppress(OSError), urllib.request.urlopen(self.url("static/js/bokeh.min.js")):
                return
            time.sleep(0.2)
        raise RuntimeError(self.log)

    def stop(self):
        self.process.terminate()
        self.process.wait(60)

    def url(self, path, host="127.0.0.1"):
        return f"http://{host}:{self.port}{self.prefix}/{path}"

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def workers(self):
        """They alone are nicer than the server."""
        found = []
        for child in self.process.children(recursive=True):
            with contextlib.suppress(psutil.NoSuchProcess):
                if child.nice() > self.process.nice() and child.status() != psutil.STATUS_ZOMBIE:
                    found.append(child)
        return found

    def worker_seconds(self):
        return sum(sum(child.cpu_times()[:2]) for child in self.process.children())

    def wait_until_idle(self, seconds=600):
        before, quiet, deadline = -1, 0, time.monotonic() + seconds
        while quiet < 3:
            assert time.monotonic() < deadline, "The server is still at work."
            now = self.worker_seconds() + sum(self.process.cpu_times()[:2])
            before, quiet = now, quiet + 1 if now - before < 0.15 else 0
            time.sleep(0.5)
