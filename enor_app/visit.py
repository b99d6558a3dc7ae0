"""One visitor's state: their controls, their previews and what is on their screen."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple

import xarray as xr

from enor.prediction.packets import packet_dns, packet_set
from enor.prediction.preview import bar_preview, dispersion_preview, packet_preview
from enor.runs.run import Run
from enor.runs.sweep import Sweep
from enor.settings import Settings
from enor.settings.size import has_quick_packets
from enor.settings.values import differences
from enor_app.background import Latest, sentence_for
from enor_app.form import Form
from enor_app.link import query_string, read_link
from enor_app.server.laboratory import Laboratory
from enor_app.watch import Watch

TABS = ("Overview", "Waves", "Diagnostics", "Fit", "l_gp", "Runs", "Learn")
_NOTHING = xr.Dataset()


class Download(NamedTuple):
    name: str
    content: bytes


class Visit:
    """Views read these attributes in the page's periodic callback, and call the methods."""

    def __init__(self, lab: Laboratory, arguments: Mapping[str, str], visitor: str) -> None:
        self.lab, self.visitor = lab, visitor
        link = read_link(arguments)
        self.form = Form(link.preset, link.changes)
        self.tab = next((tab for tab in TABS if tab == arguments.get("tab")), TABS[0])
        self.task = ""  # what the current lesson asks the visitor to try
        self.cues: dict[str, Any] = {}  # what a lesson asks of a tab, until that tab has done it
        self.unhurried = True  # whether the server has time to redraw what moves by itself
        self.lesson = arguments.get("lesson", "")
        self.watch: Watch[Run] = Watch(lab, visitor, Run)
        self.sweep: Watch[Sweep] = Watch(lab, visitor, Sweep)
        self.outbox: list[Download | dict[str, Any]] = []  # files, and requests to the browser
        self.unbuilt: list[Callable[[], None]] = []  # figures, which are built as the server has time
        self.notice = ""  # about the link or the last action
        if link.problems:
            self.notice = "Part of the link was ignored. " + " ".join(link.problems[:3])

        self._bar = Latest(lab.errands, bar_preview)  # quick, so not behind other pages' DNS
        self._waves = Latest(lab.threads, _wave_preview)
        self._errands: list[tuple[Future[Any], Callable[[Any], None]]] = []
        self._linked = {name: arguments.get(name) for name in ("run", "sweep")}
        bare = not link.changes and "preset" not in arguments and "controls" not in arguments
        if key := self._linked["run"]:
            self.watch.open(key, self.restore_settings if bare else None)
        if key := self._linked["sweep"]:
            self.sweep.open(key)
        self.poll()

    @property
    def run(self) -> Run | None:
        return self.watch.result

    @property
    def bar(self) -> xr.Dataset:
        """Always follows the controls."""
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
        if self.shown and not self.watch.busy:
            return "These packets are too long for a preview; a run simulates them."
        return "No preview: see the message above." if self._waves.problem else "Simulating the bar…"

    @property
    def shown_settings(self) -> Settings:
        return self.run.settings if self.run else self.form.settings

    @property
    def problem(self) -> str:
        previews = self._bar.problem, self._waves.problem if self.shown is _NOTHING else ""
        sources = self.form.problem, self.watch.problem, self.sweep.problem, self.notice, *previews
        return self.without_paths(next(filter(None, sources), ""))

    @property
    def departures(self) -> list[str]:
        """The settings in which the controls differ from the run on screen."""
        return differences(self.run.settings, self.form.settings) if self.run else []

    @property
    def busy(self) -> bool:
        return bool(self._errands)

    def without_paths(self, message: str) -> str:
        return message.replace(f"{self.lab.shelf.root}{os.sep}", "") if self.lab.host.shared else message

    def address(self, **more: str | None) -> str:
        watches: dict[str, Watch[Any]] = {"run": self.watch, "sweep": self.sweep}
        keys = {
            name: watch.key or (self._linked[name] if watch.waiting else None)
            for name, watch in watches.items()
        }
        # Without this, default controls beside another run would turn into that run's on a reload.
        own = "own" if self.departures else None
        return query_string(self.form.preset, self.form.settings, **keys, controls=own, **more)

    def enter(self, changes: Mapping[str, Any]) -> None:
        self.clear_problems()
        self.form.enter(changes)
        self._follow_controls()  # so that the previews may be ready at the next refresh

    def clear_problems(self) -> None:
        self.notice = self.watch.problem = self.sweep.problem = ""

    def restore_settings(self) -> None:
        if self.run is not None:
            self.form.adopt(self.run.settings)

    def start(self) -> None:
        if not self.form.problem and not self.watch.waiting:
            self.clear_problems()
            self.watch.ask(self.lab.start, self.form.settings)

    def open(self, key: str, replay: bool = False) -> None:
        def opened() -> None:
            self.restore_settings()
            if replay:
                self.watch.replay()

        self.clear_problems()
        self.watch.open(key, opened)

    def errand(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        then: Callable[[Any], None],
        on: Executor | None = None,
    ) -> None:
        """Slow work; `then` gets its result in the page's callback, and an error becomes the notice."""
        self.clear_problems()
        self._errands.append(((on or self.lab.errands).submit(function, *arguments), then))

    def download(self, function: Callable[..., Download], *arguments: Any) -> None:
        self.errand(function, *arguments, then=self.outbox.append)

    def poll(self) -> None:
        for errand in [errand for errand in self._errands if errand[0].done()]:
            self._errands.remove(errand)
            try:
                errand[1](errand[0].result())
            except Exception as error:
                self.notice = sentence_for(error)
        self.watch.poll(self.unhurried)
        self.sweep.poll(self.unhurried)
        self._follow_controls()

    def _follow_controls(self) -> None:
        self._bar.poll(self.form.settings)
        if self.run is None or self.run.predictions is None:
            self._waves.poll(self.shown_settings)


def _wave_preview(settings: Settings) -> xr.Dataset:
    if not has_quick_packets(settings):
        return dispersion_preview(settings)
    packets = packet_set(settings)
    dns = [packet_dns(packets.specimen, packets.step, load) for load in packets.loads]
    return xr.merge([dispersion_preview(settings), packet_preview(packets, dns)])
