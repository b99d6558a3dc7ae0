"""The Runs tab: every saved run, and what can be done with the ticked ones."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from enor.runs.folder import is_claimed
from enor.runs.verdict import GOOD
from enor_app import takeaway, wording
from enor_app.background import Latest
from enor_app.markup import joined, table, tag
from enor_app.server.laboratory import Laboratory
from enor_app.server.shelf import Entry
from enor_app.views.comparison import MOST_COMPARED, Comparison
from enor_app.views.parts import Changes, Markup, View, box
from enor_app.visit import Visit

_HEADINGS = ("", "Name", "State", "Settings", "R̂", "ESS", "Training CRPS", "Packet CRPS")
_SECONDS_BETWEEN_LOOKS, _FIRST_ROWS = 2, 50


class Library(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._list_changed, self._tools_changed = visit, Changes(), Changes()
        self._listing = Latest(visit.lab.errands, _listing)
        self._ticked: tuple[str, ...] = ()
        self._asking, self._edits, self._rows = "", 0, _FIRST_ROWS
        self._tools, self._list, self._comparison = Markup(), Markup(), Comparison(visit)
        self.layout = box("stack", box("stack panel", self._tools, self._list), self._comparison)

    def refresh(self) -> None:
        visit = self._visit
        moment = int(time.monotonic() / _SECONDS_BETWEEN_LOOKS), self._edits, visit.watch.busy
        listing = self._listing.poll(visit.lab, visit.visitor, moment) or {}
        ticked = [listing[key] for key in self._ticked if key in listing]
        if self._list_changed(listing, self._ticked, self._rows):
            self._show_list(listing)
        # Not on every new listing, which would wipe what is being typed.
        if self._tools_changed(
            tuple((entry.title_for(visit.visitor), entry.key, state) for entry, state in ticked), self._asking
        ):
            self._show_tools(ticked)
        self._comparison.follow([entry for entry, _ in ticked if entry.settings and not entry.is_sweep])

    def _show_list(self, listing: dict[str, tuple[Entry, str]]) -> None:
        rows, visit = [], self._visit
        for place, (entry, state) in enumerate(listing.values()):
            if place >= self._rows and not entry.is_example:
                continue
            title, summary = entry.title_for(visit.visitor), entry.summary
            tick = self._list.checkbox(
                f"Tick {title}", entry.key in self._ticked, partial(self._tick, entry.key), entry.key
            )
            about = (
                wording.settings_in_brief(entry.settings, entry.is_sweep)
                if entry.settings
                else visit.without_paths(entry.problem)
            )
            figures = wording.sampler_figures(summary)
            scaled = entry.settings and entry.settings["bar.microstructure"] == "table"
            symbol = "nominal ω" if scaled else "ω"
            packets = [
                tag("span", f"{wording.number(crps, '.2f')} at {symbol} = {omega}", class_="unbroken")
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
        tools, visit, cancel = self._tools, self._visit, partial(self._ask, "")
        entry, state = ticked[0] if len(ticked) == 1 else (None, "")
        own = bool(ticked) and all(visit.lab.owns(visit.visitor, each.key) for each, _ in ticked)
        if self._asking == "Rename" and entry:
            return tools.put(
                tools.question(
                    "New name",
                    entry.title_for(visit.visitor),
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
            names = ", ".join(f"“{each.title_for(visit.visitor)}”" for each, _ in ticked)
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
            self._visit.sweep.open(entry.key)
            self._visit.form.adopt(entry.settings)
        else:
            self._visit.open(entry.key, replay)
        self._visit.tab = "l_gp" if entry.is_sweep else "Overview"

    def _resume(self, entry: Any, draws: int | None) -> None:
        visit = self._visit
        (visit.sweep if entry.is_sweep else visit.watch).ask(visit.lab.resume, entry.key, draws)
        visit.form.adopt(
            entry.settings if draws is None else entry.settings.replace({"sampler.draws": draws})
        )
        visit.tab, self._asking = "l_gp" if entry.is_sweep else "Overview", ""

    def _extend(self, entry: Entry, text: str) -> None:
        assert entry.settings is not None
        longer = entry.settings.replace
        self._visit.errand(
            longer, {"sampler.draws": text}, then=lambda made: self._resume(entry, made["sampler.draws"])
        )

    def _download(self, entry: Any) -> None:
        self._visit.download(
            takeaway.archive, self._visit.lab, entry.key, entry.title_for(self._visit.visitor)
        )

    def _rename(self, entry: Entry, title: str) -> None:
        self._change(self._visit.lab.rename, entry.key, title)

    def _delete(self, keys: list[str]) -> None:
        for key in keys:
            self._change(self._visit.lab.delete, key)
            for watch in (self._visit.watch, self._visit.sweep):
                if (watch.key or "").partition("/")[0] == key and not watch.job:
                    watch.close()

    def _change(self, action: Callable[..., None], *arguments: Any) -> None:
        def done(result: None) -> None:
            self._edits += 1

        self._visit.errand(action, self._visit.visitor, *arguments, then=done, on=self._visit.lab.clerk)
        self._asking = ""


def _listing(lab: Laboratory, visitor: str, moment: object) -> dict[str, tuple[Entry, str]]:
    return {entry.key: (entry, _state(lab, entry)) for entry in lab.entries(visitor)}


def _state(lab: Laboratory, entry: Entry) -> str:
    status = entry.summary.get("status")
    if entry.is_example or status is None:
        return "Example" if entry.is_example else "Unreadable"
    if lab.job(entry.key) or (status == "running" and is_claimed(entry.folder)):
        return "Running"
    if status == "finished":
        return "Finished" if entry.is_sweep else GOOD if entry.summary["converged"] else "Needs more draws"
    return "Interrupted" if status == "running" else str(status).capitalize()
