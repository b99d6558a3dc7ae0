"""The Runs tab: every saved run, and what can be done with the ticked ones."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from enor import wording
from enor.results import GOOD
from enor.results.folder import is_claimed
from enor_app.reporting import descriptions
from enor_app.reporting.markup import joined, table, tag
from enor_app.server.job_manager import JobManager
from enor_app.server.run_store import Entry
from enor_app.session import downloads
from enor_app.session.background import LatestResult
from enor_app.session.session import Session
from enor_app.views.comparison import MOST_COMPARED, Comparison
from enor_app.views.parts import Changes, Markup, View, box

_HEADINGS = ("", "Name", "State", "Settings", "R̂", "ESS", "Training CRPS", "Packet CRPS")
_SECONDS_BETWEEN_LOOKS, _FIRST_ROWS = 2, 50


class Runs(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._list_changed, self._tools_changed = session, Changes(), Changes()
        self._listing = LatestResult(session.manager.background_threads, _listing)
        self._ticked: tuple[str, ...] = ()
        self._asking, self._edits, self._rows = "", 0, _FIRST_ROWS
        self._tools, self._list, self._comparison = Markup(), Markup(), Comparison(session)
        self.layout = box("stack", box("stack panel", self._tools, self._list), self._comparison)

    def refresh(self) -> None:
        session = self._session
        moment = int(time.monotonic() / _SECONDS_BETWEEN_LOOKS), self._edits, session.tracker.busy
        listing = self._listing.poll(session.manager, session.visitor, moment) or {}
        ticked = [listing[key] for key in self._ticked if key in listing]
        if self._list_changed(listing, self._ticked, self._rows):
            self._show_list(listing)
        # Not on every new listing, which would wipe what is being typed.
        if self._tools_changed(
            tuple((entry.title_for(session.visitor), entry.key, state) for entry, state in ticked),
            self._asking,
        ):
            self._show_tools(ticked)
        self._comparison.follow([entry for entry, _ in ticked if entry.settings and not entry.is_sweep])

    def _show_list(self, listing: dict[str, tuple[Entry, str]]) -> None:
        rows, session = [], self._session
        for place, (entry, state) in enumerate(listing.values()):
            if place >= self._rows and not entry.is_example:
                continue
            title, summary = entry.title_for(session.visitor), entry.summary
            tick = self._list.checkbox(
                f"Tick {title}", entry.key in self._ticked, partial(self._tick, entry.key), entry.key
            )
            about = (
                descriptions.settings_in_brief(entry.settings, entry.is_sweep)
                if entry.settings
                else session.without_paths(entry.problem)
            )
            figures = wording.sampler_figures(summary)
            scaled = entry.settings and entry.settings["bar.microstructure"] == "table"
            symbol = "nominal ω" if scaled else "ω"
            ideal = summary.get("packet_ideal_relative_crps", {})
            packets = [
                tag(
                    "span",
                    f"{wording.with_ideal(crps, ideal.get(omega))} at {symbol} = {omega}",
                    class_="unbroken",
                )
                for omega, crps in summary.get("packet_relative_crps", {}).items()
            ]
            scores = (
                figures["R̂"],
                figures["ESS"],
                wording.number(summary.get("training_crps"), ".4f"),
                joined(packets),
            )
            rows.append(
                (tick, tag("b", title, class_="name"), state, tag("span", about, class_="name"), *scores)
            )
        more = (
            [self._list.button("Show all", setattr, self, "_rows", len(listing))]
            if len(rows) < len(listing)
            else []
        )
        self._list.put(joined([table(_HEADINGS, rows, "prose wide short"), *more]))

    def _show_tools(self, ticked: list[tuple[Entry, str]]) -> None:
        tools, session, cancel = self._tools, self._session, partial(self._ask, "")
        entry, state = ticked[0] if len(ticked) == 1 else (None, "")
        own = bool(ticked) and all(session.manager.owns(session.visitor, each.key) for each, _ in ticked)
        if self._asking == "Rename" and entry:
            return tools.put(
                tools.question(
                    "New name",
                    entry.title_for(session.visitor),
                    "Save name",
                    partial(self._rename, entry),
                    cancel,
                )
            )
        if self._asking == "Add draws" and entry:
            wanted = str(2 * entry.summary["draws"])
            return tools.put(
                tools.question(
                    "Draws a chain, in all", wanted, "Extend", partial(self._extend, entry), cancel
                )
            )
        if self._asking == "Delete" and own:
            names = ", ".join(f"“{each.title_for(session.visitor)}”" for each, _ in ticked)
            sure = tools.button(
                "Delete for good", self._delete, [each.key for each, _ in ticked], class_="main"
            )
            keep = tools.button("Cancel", cancel, autofocus=True)
            return tools.put(
                tag(
                    "div",
                    tag("p", f"Delete {names}? This cannot be undone.", class_="note"),
                    sure,
                    keep,
                    class_="line",
                )
            )

        whole = entry is not None and entry.settings is not None
        finished = whole and entry is not None and entry.summary["status"] == "finished"
        one_run = finished and entry is not None and not entry.is_sweep
        actions: dict[str, tuple[bool, Callable[[], Any]]] = {
            "Open": (whole, partial(self._open, entry, False)),
            "Replay": (one_run, partial(self._open, entry, True)),
            "Resume run": (
                whole and own and not finished and state != "Running",
                partial(self._resume, entry, None),
            ),
            "Add draws": (one_run and own, partial(self._ask, "Add draws")),
            "Rename": (whole and own, partial(self._ask, "Rename")),
            "Download": (entry is not None, partial(self._download, entry)),
            "Delete": (own, partial(self._ask, "Delete")),
        }
        buttons = [
            tools.button(label, action, disabled=not possible)
            for label, (possible, action) in actions.items()
        ]
        hint = f"Tick a run to act on it, or up to {MOST_COMPARED} to compare them."
        return tools.put(tag("div", *buttons, tag("p", hint, class_="caption"), class_="line"))

    def _tick(self, key: str) -> None:
        others = tuple(other for other in self._ticked if other != key)
        self._ticked = others if key in self._ticked else (*others, key)
        self._asking = ""

    def _ask(self, question: str) -> None:
        self._asking = question

    def _open(self, entry: Any, replay: bool) -> None:
        if entry.is_sweep:
            self._session.sweep.open(entry.key)
            self._session.form.adopt(entry.settings)
        else:
            self._session.open(entry.key, replay)
        self._session.tab = "l_gp" if entry.is_sweep else "Overview"

    def _resume(self, entry: Any, draws: int | None) -> None:
        session = self._session
        (session.sweep if entry.is_sweep else session.tracker).ask(session.manager.resume, entry.key, draws)
        session.form.adopt(
            entry.settings if draws is None else entry.settings.replace({"sampler.draws": draws})
        )
        session.tab, self._asking = "l_gp" if entry.is_sweep else "Overview", ""

    def _extend(self, entry: Entry, text: str) -> None:
        assert entry.settings is not None
        longer = entry.settings.replace
        self._session.in_background(
            longer, {"sampler.draws": text}, then=lambda made: self._resume(entry, made["sampler.draws"])
        )

    def _download(self, entry: Any) -> None:
        self._session.download(
            downloads.archive, self._session.manager, entry.key, entry.title_for(self._session.visitor)
        )

    def _rename(self, entry: Entry, title: str) -> None:
        self._change(self._session.manager.rename, entry.key, title)

    def _delete(self, keys: list[str]) -> None:
        for key in keys:
            self._change(self._session.manager.delete, key)
            for tracker in (self._session.tracker, self._session.sweep):
                if (tracker.key or "").partition("/")[0] == key and not tracker.job:
                    tracker.close()

    def _change(self, action: Callable[..., None], *arguments: Any) -> None:
        def done(result: None) -> None:
            self._edits += 1

        self._session.in_background(
            action, self._session.visitor, *arguments, then=done, on=self._session.manager.change_thread
        )
        self._asking = ""


def _listing(manager: JobManager, visitor: str, moment: object) -> dict[str, tuple[Entry, str]]:
    return {entry.key: (entry, _state(manager, entry)) for entry in manager.entries(visitor)}


def _state(manager: JobManager, entry: Entry) -> str:
    status = entry.summary.get("status")
    if entry.is_example or status is None:
        return "Example" if entry.is_example else "Unreadable"
    if manager.job(entry.key) or (status == "running" and is_claimed(entry.folder)):
        return "Running"
    if status == "finished":
        trust = f", trust {entry.summary['trust']}" if entry.summary.get("trust") else ""
        return (
            "Finished"
            if entry.is_sweep
            else (GOOD if entry.summary["converged"] else "Needs more draws") + trust
        )
    return "Interrupted" if status == "running" else str(status).capitalize()
