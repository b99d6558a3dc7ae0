"""One visitor's state: their controls, their previews and what is on their screen."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple

import xarray as xr

from enor.previews import bar_preview, wave_preview
from enor.results import Run, Sweep
from enor.settings import Settings, differences
from enor_app.server.job_manager import JobManager
from enor_app.session.background import LatestResult, sentence_for
from enor_app.session.form import Form
from enor_app.session.link import query_string, read_link
from enor_app.session.run_tracker import RunTracker

TABS = ("Overview", "Waves", "Diagnostics", "Fit", "l_gp", "Runs", "Learn")
_NOTHING = xr.Dataset()


class Download(NamedTuple):
    name: str
    content: bytes


class Session:
    """One open page. Views read its attributes in the periodic callback, and call its methods."""

    def __init__(self, manager: JobManager, arguments: Mapping[str, str], visitor: str) -> None:
        self.manager, self.visitor = manager, visitor
        link = read_link(arguments)
        self.form = Form(link.preset, link.changes)
        self.tab = next((tab for tab in TABS if tab == arguments.get("tab")), TABS[0])
        self.task = ""  # what the current lesson asks the visitor to try
        self.lesson_requests: dict[str, Any] = {}  # what a lesson asks of a tab, until that tab has done it
        self.may_redraw = True  # whether the server has time to redraw what moves by itself
        self.lesson = arguments.get("lesson", "")
        self.tracker: RunTracker[Run] = RunTracker(manager, visitor, Run)
        self.sweep: RunTracker[Sweep] = RunTracker(manager, visitor, Sweep)
        self.outbox: list[Download | dict[str, Any]] = []  # files, and requests to the browser
        self.unbuilt: list[Callable[[], None]] = []  # figures, which are built as the server has time
        self.notice = ""  # about the link or the last action
        if link.problems:
            self.notice = "Part of the link was ignored. " + " ".join(link.problems[:3])

        self._bar = LatestResult(
            manager.background_threads, bar_preview
        )  # quick, so not behind other pages' DNS
        self._waves = LatestResult(manager.preview_threads, wave_preview)
        self._pending: list[tuple[Future[Any], Callable[[Any], None]]] = []
        self._linked = {name: arguments.get(name) for name in ("run", "sweep")}
        bare = not link.changes and "preset" not in arguments and "controls" not in arguments
        if key := self._linked["run"]:
            self.tracker.open(key, self.restore_settings if bare else None)
        if key := self._linked["sweep"]:
            self.sweep.open(key)
        self.poll()

    @property
    def run(self) -> Run | None:
        return self.tracker.result

    @property
    def bar(self) -> xr.Dataset:
        """The bar that the controls describe."""
        return self._bar.value or _NOTHING

    @property
    def shown(self) -> xr.Dataset:
        """The run's predictions, or else the exact waves for the controls."""
        if self.run is not None and self.run.predictions is not None:
            return self.run.predictions
        return self._waves.value or _NOTHING

    @property
    def why_no_packets(self) -> str:
        if "packet_dns" in self.shown:
            return ""
        if self.shown and not self.tracker.busy:
            return "These packets are too long for a preview; a run simulates them."
        return "No preview: see the message above." if self._waves.problem else "Simulating the bar…"

    @property
    def shown_settings(self) -> Settings:
        return self.run.settings if self.run else self.form.settings

    @property
    def problem(self) -> str:
        previews = self._bar.problem, self._waves.problem if self.shown is _NOTHING else ""
        sources = self.form.problem, self.tracker.problem, self.sweep.problem, self.notice, *previews
        return self.without_paths(next(filter(None, sources), ""))

    @property
    def departures(self) -> list[str]:
        """The settings in which the controls differ from the run on screen."""
        return differences(self.run.settings, self.form.settings) if self.run else []

    @property
    def busy(self) -> bool:
        return bool(self._pending)

    def without_paths(self, message: str) -> str:
        return (
            message.replace(f"{self.manager.store.root}{os.sep}", "")
            if self.manager.options.shared
            else message
        )

    def address(self, **more: str | None) -> str:
        trackers: dict[str, RunTracker[Any]] = {"run": self.tracker, "sweep": self.sweep}
        keys = {
            name: tracker.key or (self._linked[name] if tracker.waiting else None)
            for name, tracker in trackers.items()
        }
        # Without this, default controls beside another run would turn into that run's on a reload.
        own = "own" if self.departures else None
        return query_string(self.form.preset, self.form.settings, **keys, controls=own, **more)

    def enter(self, changes: Mapping[str, Any]) -> None:
        self.clear_problems()
        self.form.enter(changes)
        self._follow_controls()  # so that the previews may be ready at the next refresh

    def clear_problems(self) -> None:
        self.notice = self.tracker.problem = self.sweep.problem = ""

    def restore_settings(self) -> None:
        if self.run is not None:
            self.form.adopt(self.run.settings)

    def start(self) -> None:
        if not self.form.problem and not self.tracker.waiting:
            self.clear_problems()
            self.tracker.ask(self.manager.start, self.form.settings)

    def open(self, key: str, replay: bool = False) -> None:
        def opened() -> None:
            self.restore_settings()
            if replay:
                self.tracker.replay()

        self.clear_problems()
        self.tracker.open(key, opened)

    def in_background(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        then: Callable[[Any], None],
        on: Executor | None = None,
    ) -> None:
        """Do slow work in a thread. `then` gets its result in the page's callback; an error becomes the notice."""
        self.clear_problems()
        self._pending.append(((on or self.manager.background_threads).submit(function, *arguments), then))

    def download(self, function: Callable[..., Download], *arguments: Any) -> None:
        self.in_background(function, *arguments, then=self.outbox.append)

    def poll(self) -> None:
        for task in [task for task in self._pending if task[0].done()]:
            self._pending.remove(task)
            try:
                task[1](task[0].result())
            except Exception as error:
                self.notice = sentence_for(error)
        self.tracker.poll(self.may_redraw)
        self.sweep.poll(self.may_redraw)
        self._follow_controls()

    def _follow_controls(self) -> None:
        self._bar.poll(self.form.settings)
        if self.run is None or self.run.predictions is None:
            self._waves.poll(self.shown_settings)
