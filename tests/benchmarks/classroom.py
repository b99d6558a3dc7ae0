import asyncio
import json
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import baseline, row
from tests.benchmarks.visitor import Visitor
from tests.browser.server import Server

VISITORS, DEADLINE = 30, 900


async def _student(server, number, waits, openings):
    rng = np.random.default_rng(number)
    await asyncio.sleep(2 * number)  # the class arrives within a minute
    query = (
        f"preset=quick&bar.microstructure=random&bar.seed={number}&bar.disorder={0.1 * (1 + number % 6):.1f}"
    )
    began = time.perf_counter()
    visitor = await Visitor().open(server.url(f"enor_app?{query}"))
    openings.append(time.perf_counter() - began)
    while not visitor.has_plot("bar"):
        await asyncio.sleep(0.5)
    visitor.press("Run")
    while not visitor.has_ended:
        assert visitor.problems == [] and "Failed" not in visitor.statuses, visitor.problems
        await asyncio.sleep(rng.uniform(5, 15))
        waits.append(
            await visitor.enter(
                "Correlation length l_gp", f"{rng.uniform(0.5, 9):.4f}", visitor.last_source_of("bar")
            )
        )
    visitor.close()


async def _lesson(server):
    waits, openings, peak = [], [], 0
    room = asyncio.ensure_future(
        asyncio.wait_for(
            asyncio.gather(*(_student(server, i, waits, openings) for i in range(VISITORS))), DEADLINE
        )
    )
    while not room.done():
        peak = max(peak, sum(each.memory_info().rss for each in [server.process, *server.process.children()]))
        await asyncio.sleep(1)
    room.result()
    return waits, openings, peak


def thirty_visitors():
    unit = baseline()
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), "--shared") as server:
        server.wait_until_idle()
        began = time.time()
        waits, openings, peak = asyncio.run(_lesson(server))
        summaries = list(Path(folder).glob("runs/*/summary.json"))
        finished = sum(json.loads(path.read_text())["status"] == "finished" for path in summaries)
        last = max(path.stat().st_mtime for path in summaries) - began
        errors = server.log.count("Traceback")
    yield row("30 visitors: runs finished", finished, "{}", note=f"{errors} errors in the log")
    yield row(
        "30 visitors: 95th percentile of a control's answer",
        np.quantile(waits, 0.95),
        "{:.2f} s",
        note=f"median {np.median(waits):.2f} s",
    )
    yield row("30 visitors: longest wait for the page", max(openings), "{:.1f} s")
    yield row("30 visitors: time to the last finished run", last / unit, "{:.0f} B", note=f"{last:.0f} s")
    yield row("30 visitors: peak memory, all processes", peak / 1e9, "{:.2f} GB")


async def _mover(server, number, waits, bands):
    """Visitor 0 drags without a pause; the others change l_gp every ten seconds or so."""
    rng = np.random.default_rng(number)
    await asyncio.sleep(2 * number)
    visitor = await Visitor().open(server.url("enor_app"))
    while not visitor.has_plot("packet"):
        await asyncio.sleep(0.5)
    while len(bands) < 2 * VISITORS:
        await asyncio.sleep(rng.uniform(5, 15) if number else 0.2)
        began, seen = time.perf_counter(), len(visitor.statuses)
        l_gp = f"{rng.uniform(0.5, 9):.4f}"
        waits.append(await visitor.enter("Correlation length l_gp", l_gp, visitor.last_source_of("bar")))
        if number:
            while "Preview" not in visitor.statuses[seen:]:
                await asyncio.sleep(0.1)
            bands.append(time.perf_counter() - began)
        assert visitor.problems == [], visitor.problems
    visitor.close()


def dragging():
    async def room(server, waits, bands):
        await asyncio.wait_for(
            asyncio.gather(*(_mover(server, i, waits, bands) for i in range(VISITORS))), DEADLINE
        )

    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), "--shared") as server:
        server.wait_until_idle()
        asyncio.run(room(server, waits := [], bands := []))
        note = f"median {np.median(waits):.2f} s; {server.log.count('Traceback')} errors in the log"
    yield row(
        "30 visitors moving l_gp: 95th percentile of a control's answer",
        np.quantile(waits, 0.95),
        "{:.2f} s",
        note,
    )
    yield row(
        "the longest wait for sharp bands, each at a new l_gp",
        max(bands),
        "{:.0f} s",
        f"median {np.median(bands):.0f} s",
    )


async def _come_and_go(server, count):
    for _ in range(count):
        visitor = await Visitor().open(server.url("enor_app?run=example:periodic"))
        await asyncio.sleep(0.3)
        visitor.close()
    await asyncio.sleep(8)
    return server.process.memory_info().rss / 1e6


def closed_pages():
    prompt = "--check-unused-sessions=1000", "--unused-session-lifetime=2000"
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), *prompt) as server:
        server.wait_until_idle()
        half, whole = (asyncio.run(_come_and_go(server, 100)) for _ in range(2))
        before = sum(server.process.cpu_times()[:2])
        time.sleep(10)
        busy = (sum(server.process.cpu_times()[:2]) - before) / 10
    yield row(
        "server's memory after 200 closed pages, against 100",
        whole / half,
        "{:.2f}×",
        note=f"{whole:.0f} MB",
    )
    yield row("its use of a core afterwards", busy, "{:.1%}")
