"""The table of saved runs, in which the visitor ticks some."""

from typing import Any

import pandas as pd
import panel as pn
import param

from enor import wording
from enor.results import GOOD
from enor.results.folder import is_claimed
from enor_app.reporting import descriptions
from enor_app.reporting.markup import asset
from enor_app.server.job_manager import JobManager
from enor_app.server.run_store import Entry
from enor_app.session.background import LatestResult
from enor_app.views.parts import WIDE, View, box, redraws

_PERCENT = {
    "Name": 21,
    "State": 16,
    "Settings": 23,
    "R̂": 6,
    "ESS": 6,
    "Training CRPS": 8,
    "Relative CRPS of packets": 15,
}
_SECONDS_BETWEEN_LOOKS = 2  # other processes write to the folder too


class RunList(View):
    ticked: Any = param.List(doc="Each ticked run's `Entry` and state.")

    def build(self) -> None:
        session, self._entries, self._looks, self._is_due = self.session, list[tuple[Entry, str]](), 0, False
        self.listing = LatestResult(session.scheduler, session.manager.background_threads, _listing)
        self._table = pn.widgets.Tabulator(
            pd.DataFrame(columns=list(_PERCENT)), show_index=False, selectable="checkbox", disabled=True,
            sortable=False,
            formatters={name: {"type": "textarea"} for name in _PERCENT}, layout="fit_columns", pagination=None,
            widths={name: f"{share}%" for name, share in _PERCENT.items()}, min_width=760,
            stylesheets=[asset("styles/table.css")], **WIDE,
        )  # fmt: skip
        self._table.param.watch(lambda _: self._note_ticks(), "selection")
        self.layout = box("scrolls", self._table)

    @redraws("active", "tracker.job", "session.working")
    def _look_now(self) -> None:
        self._looks += 1
        self.listing.request(self.session.manager, self.session.visitor, self._looks)
        if not self._is_due:
            self._is_due = True
            self.session.scheduler.after(_SECONDS_BETWEEN_LOOKS, self._look_again)

    def _look_again(self) -> None:
        self._is_due = False
        if self.active:
            self._look_now()

    @redraws("listing.value")
    def _show(self) -> None:
        keys, self._entries = [entry.key for entry, _ in self.ticked], self.listing.value or []
        frame = pd.DataFrame([self._row(*each) for each in self._entries], columns=list(_PERCENT))
        if not frame.equals(self._table.value):
            places = {entry.key: place for place, (entry, _) in enumerate(self._entries)}
            self._table.value = frame
            self._table.selection = [places[key] for key in keys if key in places]
            self._note_ticks()

    def _note_ticks(self) -> None:
        self.ticked = [self._entries[place] for place in self._table.selection if place < len(self._entries)]
        # A shorter list leaves room for the comparison under it.
        self.layout.styles = {"max-height": "none" if len(self.ticked) < 2 else "26vh", "overflow-y": "auto"}

    def _row(self, entry: Entry, state: str) -> list[str]:
        summary, settings, figures = entry.summary, entry.settings, wording.sampler_figures(entry.summary)
        about = (
            descriptions.settings_in_brief(settings, entry.is_sweep)
            if settings
            else self.session.in_words(entry.problem)
        )
        packets = ", ".join(
            wording.number(crps, ".2f") for crps in summary.get("packet_relative_crps", {}).values()
        )
        scores = figures["R̂"], figures["ESS"], wording.number(summary.get("training_crps"), ".4f"), packets
        return [entry.title_for(self.session.visitor), state, about, *scores]


def _listing(manager: JobManager, visitor: str, look: int) -> list[tuple[Entry, str]]:
    return [(entry, _state(manager, entry)) for entry in manager.entries(visitor)]


def _state(manager: JobManager, entry: Entry) -> str:
    status = entry.summary.get("status")
    if status is None:
        return "Unreadable"
    if manager.job(entry.key) or (status == "running" and is_claimed(entry.folder)):
        return "Running"
    if status != "finished":
        return "Interrupted" if status == "running" else str(status).capitalize()
    if entry.is_sweep:
        return "Finished"
    trust = f", trust {entry.summary['trust']}" if entry.summary.get("trust") else ""
    return (
        "Example: " * entry.is_example + (GOOD if entry.summary["converged"] else "Needs more draws") + trust
    )
