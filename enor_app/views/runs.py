"""The Runs tab: what can be done with the ticked runs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel_material_ui as mui
import param

from enor_app.reporting.markup import tag
from enor_app.server.run_store import Entry
from enor_app.session import downloads
from enor_app.views.comparison import MOST_COMPARED, Comparison
from enor_app.views.parts import Action, Actions, View, box, html, redraws, row
from enor_app.views.run_list import RunList


class Runs(View):
    asking = param.String(doc="The action that waits for the visitor's answer.")

    def build(self) -> None:
        session = self.session
        self.list, self._comparison = RunList(session), Comparison(session)
        session.param.watch(lambda event: self.list.param.update(active=event.new == "Runs"), "tab")
        self._actions, self._hint, self._answer_with = (
            Actions(),
            html(css_classes=["grow"]),
            lambda text: None,
        )
        self._answer = mui.TextInput(size="small", margin=0, width=300, visible=False)
        self._answer.param.watch(lambda _: self._answer_with(self._answer.value_input), "enter_pressed")
        tools = row("wrap", self._answer, self._actions.layout, self._hint)
        self.layout = box("stack", box("stack panel", tools, self.list), self._comparison)

    @redraws("list.ticked")
    def _compare(self) -> None:
        self._comparison.compare(
            [entry for entry, _ in self.list.ticked if entry.settings and not entry.is_sweep]
        )

    @redraws("list.ticked", "asking")
    def _show_tools(self) -> None:
        session, entries = self.session, [entry for entry, _ in self.list.ticked]
        own = bool(entries) and all(session.manager.owns(session.visitor, entry.key) for entry in entries)
        cancel, hint = Action("Cancel", partial(self._ask, "")), ""
        self._answer.visible = self.asking in ("Rename", "Add draws") and len(entries) == 1
        if self._answer.visible:
            verb = "Save name" if self.asking == "Rename" else "Extend"
            self._actions.offer(
                Action(verb, lambda: self._answer_with(self._answer.value), kind="main"), cancel
            )
        elif self.asking == "Delete" and own:
            self._actions.offer(
                cancel, Action("Delete for good", partial(self._delete, entries), kind="main")
            )
            names = ", ".join(f"“{each.title_for(session.visitor)}”" for each in entries)
            hint = f"Delete {names}? This cannot be undone."
        else:
            self._actions.offer(*self._usual_actions(own))
            hint = f"Tick a run to act on it, or up to {MOST_COMPARED} to compare them."
        self._hint.object = str(tag("p", hint, class_="note"))

    def _usual_actions(self, own: bool) -> list[Action]:
        entry: Any
        entry, state = self.list.ticked[0] if len(self.list.ticked) == 1 else (None, "")
        whole = entry is not None and entry.settings is not None
        finished = whole and entry.summary["status"] == "finished"
        one_run = finished and not entry.is_sweep
        return [
            Action("Open", partial(self._open, entry, False), whole),
            Action("Replay", partial(self._open, entry, True), one_run),
            Action(
                "Resume run",
                partial(self._resume, entry, None),
                whole and own and not finished and state != "Running",
            ),
            Action("Add draws", partial(self._ask_for_draws, entry), one_run and own),
            Action("Rename", partial(self._ask_for_name, entry), whole and own),
            Action("Download", partial(self._download, entry), entry is not None),
            Action("Delete", partial(self._ask, "Delete"), own),
        ]

    def _ask(self, question: str) -> None:
        self.asking = question

    def _ask_for_name(self, entry: Entry) -> None:
        self._answer.param.update(label="New name", value=entry.title_for(self.session.visitor))
        self.asking, self._answer_with = (
            "Rename",
            partial(self._change, self.session.manager.rename, entry.key),
        )

    def _ask_for_draws(self, entry: Entry) -> None:
        self._answer.param.update(label="Draws a chain, in all", value=str(2 * entry.summary["draws"]))
        self.asking, self._answer_with = "Add draws", partial(self._extend, entry)

    def _open(self, entry: Any, replay: bool) -> None:
        if entry.is_sweep:
            self.session.sweep.open(entry.key)
            self.form.adopt(entry.settings)
        else:
            self.session.open(entry.key, replay)
        self.session.tab = "l_gp" if entry.is_sweep else "Overview"

    def _resume(self, entry: Any, draws: int | None) -> None:
        session = self.session
        if entry.is_sweep:
            session.sweep.ask(session.manager.resume, entry.key)
            self.form.adopt(entry.settings)
        else:
            session.resume(entry.key, draws)
        session.tab, self.asking = "l_gp" if entry.is_sweep else "Overview", ""

    def _extend(self, entry: Any, text: str) -> None:
        self.session.in_background(
            entry.settings.replace,
            {"sampler.draws": text},
            then=lambda made: self._resume(entry, made["sampler.draws"]),
        )

    def _download(self, entry: Any) -> None:
        self.session.download(
            downloads.archive, self.session.manager, entry.key, entry.title_for(self.session.visitor)
        )

    def _delete(self, entries: list[Entry]) -> None:
        for entry in entries:
            self._change(self.session.manager.delete, entry.key)
            for tracker in (self.tracker, self.session.sweep):
                if (tracker.key or "").partition("/")[0] == entry.key and not tracker.job:
                    tracker.close()

    def _change(self, action: Callable[..., None], *arguments: Any) -> None:
        def done(result: None) -> None:
            if not self.tracker.key:  # the screen may have shown a run that is now gone
                self.screen.follow_controls()

        session, self.asking = self.session, ""
        session.in_background(
            action, session.visitor, *arguments, then=done, on=session.manager.change_thread
        )
