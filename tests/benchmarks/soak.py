"""Half an hour of visitors who come, run and leave, while a worker is killed every minute."""

import asyncio
import contextlib
import itertools
import json
import os
import sys
import tempfile
import time
import traceback
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs

import numpy as np
import psutil

import enor
from enor_app.session.address import address_of
from enor_app.session.state import Choices, State, View
from tests.benchmarks.measuring import row
from tests.benchmarks.visitor import Visitor
from tests.browser.server import Server
from tests.references.problems import SMALL

MINUTES = int(os.environ.get("SOAK_MINUTES", 30))
AT_ONCE = 3
_KEPT_PREVIEWS = 200
_MEAN_PAUSE = 20  # seconds, before the next visitor takes a seat


class Reading(NamedTuple):
    minute: float
    megabytes: float
    files: int
    threads: int
    children: int


class _Soak:
    def __init__(self, server):
        self.server = server
        self.started = []  # the keys of the runs
        self.interrupted = set()  # those that were going when a worker was killed
        self.kills = 0
        self.problems = []
        self.readings = []
        self._numbers = itertools.count()

    async def run(self):
        await self._fill_the_cache()
        self._began = time.monotonic()
        await asyncio.gather(self._measure(), self._kill(), *(self._fill_seat() for _ in range(AT_ONCE)))

    def going(self):
        return {key for key in self.started if self.status(key) == "running"}

    def status(self, key):
        try:
            return json.loads((self.server.folder / "runs" / key / "summary.json").read_text())["status"]
        except FileNotFoundError:
            return "running"

    def _minute(self):
        return (time.monotonic() - self._began) / 60

    async def _fill_the_cache(self):
        """The server keeps its latest previews. Until it has as many as it may, that would look like a leak."""
        visitor = await Visitor().open(self._link(SMALL))
        for l_gp in np.linspace(10, 19, _KEPT_PREVIEWS):
            await visitor.use("model.l_gp", f"{l_gp:.3f}")
            await visitor.until(lambda: visitor.statuses[-1] != "Previewing")
        visitor.close(says_so=True)

    def _link(self, settings):
        return self.server.url("enor_app" + address_of(State(Choices("default", settings), View())))

    async def _fill_seat(self):
        while self._minute() < MINUTES:
            number = next(self._numbers)
            rng = np.random.default_rng(number)
            try:
                await self._visit(number, rng)
            except TimeoutError:
                self.problems.append("no answer in two minutes")
                traceback.print_exc()
            await asyncio.sleep(rng.uniform(0, 2 * _MEAN_PAUSE))

    async def _visit(self, number, rng):
        """Each has a run of their own. A quarter upload a table, and a third leave while their run is going."""
        visitor = await Visitor().open(self._link(SMALL.replace({"sampler.seed": number})))
        if number % 4 == 0:
            table = f"thickness,modulus\n1,1\n1,{rng.uniform(0.2, 0.3)}\n"
            await visitor.upload("upload-table", f"{number}.csv", table.encode())
        await visitor.use("model.l_gp", f"{rng.uniform(0.5, 9):.2f}")
        await visitor.until(lambda: visitor.statuses[-1] != "Previewing")
        await visitor.use("Run")
        self.started += parse_qs(visitor.shown["address"][1:])["run"]
        if number % 3:
            await visitor.until(lambda: "Took" in visitor.shown["verdicts"] or "Failed" in visitor.statuses)
            for tab in ("Diagnostics", "Fit", "Runs"):
                await visitor.use(tab)
        self.problems += visitor.problems
        visitor.close(says_so=number % 2)

    async def _kill(self):
        """Once in each minute: as soon as a run is going, since an idle worker has nothing to lose."""
        for minute in range(MINUTES):
            while self._minute() < minute + 0.25 or (not self.going() and self._minute() < minute + 0.95):
                await asyncio.sleep(0.3)
            for worker in self.server.workers():
                with contextlib.suppress(psutil.NoSuchProcess):
                    worker.kill()
                    self.kills += 1
                    self.interrupted |= self.going()

    async def _measure(self):
        process = self.server.process
        while self._minute() < MINUTES:
            counts = process.num_fds(), process.num_threads(), len(process.children(recursive=True))
            self.readings.append(Reading(self._minute(), process.memory_info().rss / 1e6, *counts))
            if len(self.readings) % 12 == 1:
                print(self.readings[-1], f"after {len(self.started)} runs", file=sys.stderr, flush=True)
            await asyncio.sleep(5)


def _repeats(folder):
    """Tell whether a stored run has the draws that its settings give when nothing is killed."""
    stored = enor.load_run(folder)
    return enor.calibrate(stored.settings, workers=1).draws.equals(stored.draws)


def _memory_rows(readings):
    columns = Reading(*np.array(readings).T)
    sixths = [Reading(*np.median(part, axis=0)) for part in np.array_split(np.array(readings), 6)]
    for what, field in (
        ("the server's memory, in MB", "megabytes"),
        ("its open files", "files"),
        ("its threads", "threads"),
        ("its child processes", "children"),
    ):
        yield f"{what}: the median of each sixth", ", ".join(f"{getattr(each, field):.0f}" for each in sixths)
    late = columns.minute > MINUTES / 2
    slope = np.polyfit(columns.minute[late], columns.megabytes[late], 1)[0]
    yield row("growth of its memory in the second half", slope, "{:.2f} MB a minute")


def soak():
    with tempfile.TemporaryDirectory() as folder:
        with Server(Path(folder), "--shared", workers=1) as server:
            server.wait_until_idle()
            soaked = _Soak(server)
            asyncio.run(soaked.run())
            server.wait_until_idle()
        finished = {key for key in soaked.started if soaked.status(key) == "finished"}
        yield row("workers killed", soaked.kills, "{}", f"in {MINUTES} minutes")
        yield row("runs finished", len(finished), "{}", f"of {len(soaked.started)}")
        yield row("errors shown to visitors", len(soaked.problems), "{}", "; ".join(set(soaked.problems)))
        yield row("errors in the log", server.log.count("Traceback"), "{}")
        if "Traceback" in server.log:
            print(server.log, file=sys.stderr)
        yield from _memory_rows(soaked.readings)
        same = sum(_repeats(Path(folder, "runs", key)) for key in soaked.interrupted & finished)
        what = "runs that a kill interrupted, and that have the draws of an undisturbed one"
        yield row(what, same, "{}", f"of {len(soaked.interrupted)}")
