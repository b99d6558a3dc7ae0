"""A whole class on one server."""

import asyncio
import contextlib
import json
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import baseline, row
from tests.benchmarks.visitor import Visitor
from tests.browser.server import Server

VISITORS = 60
RUNNERS = 30
BARS = 5
DEADLINE = 900
_SLIDER = "slider:model.l_gp"


@contextlib.contextmanager
def _warm_server(*flags):
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), *flags) as server:
        server.wait_until_idle()
        yield server


class _Room:
    """Visitors arrive within a minute. Each moves l_gp every few seconds; every third time they type it."""

    def __init__(self, server):
        self.server = server
        self.openings = []
        self.answers = []
        self.previews = []
        self.peak = 0

    async def fill(self, runners):
        self._running = set(range(0, VISITORS, VISITORS // runners)) if runners else set()
        self._end = time.perf_counter() + 90
        visitors = (self._visit(number, number in self._running) for number in range(VISITORS))
        everyone = asyncio.ensure_future(asyncio.wait_for(asyncio.gather(*visitors), DEADLINE))
        while not everyone.done():
            processes = [self.server.process, *self.server.process.children(recursive=True)]
            self.peak = max(self.peak, sum(each.memory_info().rss for each in processes))
            await asyncio.sleep(1)
        everyone.result()

    async def _visit(self, number, runs):
        rng = np.random.default_rng(number)
        await asyncio.sleep(60 * number / VISITORS)
        began = time.perf_counter()
        visitor = await Visitor().open(self.server.url("enor_app"))
        self.openings.append(time.perf_counter() - began)
        if runs:
            await self._run(visitor, number, rng)
        while self._running or time.perf_counter() < self._end:
            await asyncio.sleep(rng.uniform(3, 9))
            await self._move(visitor, rng)
            assert visitor.problems == [], visitor.problems
        visitor.close()

    async def _move(self, visitor, rng):
        if rng.integers(3):
            self.answers.append(await visitor.use(_SLIDER, rng.integers(10)))
            return
        began = time.perf_counter()
        self.answers.append(await visitor.use("model.l_gp", f"{rng.uniform(0.5, 9):.1f}"))
        await visitor.until(lambda: visitor.statuses[-1] != "Previewing")
        self.previews.append(time.perf_counter() - began)

    async def _run(self, visitor, number, rng):
        # Each has a seed of their own, or those on one bar would share a single run.
        choices = {
            "preset": "quick",
            "bar.disorder": f"0.{2 + number % BARS}",
            "Advanced": "",
            "sampler.seed": number,
        }
        for name, value in (choices | {"Run": ""}).items():
            self.answers.append(await visitor.use(name, value))
        while "Took" not in visitor.shown["verdicts"]:
            await asyncio.sleep(rng.uniform(3, 9))
            self.answers.append(await visitor.use("packet", rng.integers(1, 4)))
            assert visitor.problems == [] and "Failed" not in visitor.statuses, visitor.problems
        assert "Sampling" in visitor.statuses
        self._running.remove(number)


def _quantile_row(what, seconds):
    return row(what, np.quantile(seconds, 0.95), "{:.2f} s", f"median {np.median(seconds):.2f} s")


def _rows(title, room):
    yield row(f"{title}: errors in the log", room.server.log.count("Traceback"), "{}")
    yield _quantile_row("95% have their plots within", room.openings)
    yield _quantile_row("95% of the controls answer within", room.answers)
    yield _quantile_row("95% of the typed values have sharp bands within", room.previews)
    yield row("peak memory, all processes", room.peak / 1e9, "{:.2f} GB")


def sixty_arrive():
    with _warm_server("--shared") as server:
        room = _Room(server)
        asyncio.run(room.fill(runners=0))
        yield from _rows("60 visitors who move l_gp", room)


def thirty_run():
    unit = baseline()
    with _warm_server("--shared") as server:
        began = time.time()
        room = _Room(server)
        asyncio.run(room.fill(RUNNERS))
        yield from _rows("60 visitors, of whom 30 press Run", room)
        summaries = list(server.folder.glob("runs/*/summary.json"))
        finished = sum(json.loads(path.read_text())["status"] == "finished" for path in summaries)
        last = max(path.stat().st_mtime for path in summaries) - began
    yield row("runs finished", finished, "{}", f"of {RUNNERS}")
    yield row("time to the last finished run", last / unit, "{:.0f} B", f"{last:.0f} s")


async def _come_and_go(server, count):
    for number in range(count):
        visitor = await Visitor().open(server.url("enor_app"))
        await visitor.use(_SLIDER, number % 10)
        await visitor.use("Fit")
        visitor.close(says_so=number % 2)  # a browser that crashes does not
    await asyncio.sleep(8)
    return server.process.memory_info().rss / 1e6


def closed_pages():
    with _warm_server("--check-unused-sessions=1000", "--unused-session-lifetime=2000") as server:
        before, after = (asyncio.run(_come_and_go(server, count)) for count in (10, 100))
        start = sum(server.process.cpu_times()[:2])
        time.sleep(10)
        busy = (sum(server.process.cpu_times()[:2]) - start) / 10
    yield row("memory kept for each closed visit, over 100", (after - before) / 100, "{:.2f} MB")
    yield row("the server's use of a core afterwards", busy, "{:.1%}")
