"""The sentences under the status line that the visitor should not miss, with their buttons."""

from collections.abc import Iterator
from typing import Any

from enor.runs.run import Run
from enor.runs.verdict import verdict
from enor.settings import PARAMETERS
from enor_app import wording
from enor_app.markup import Html, joined, tag
from enor_app.server.caps import size_refusal
from enor_app.server.shelf import EXAMPLE
from enor_app.views.parts import Changes, Markup, View
from enor_app.visit import Visit

_MOST_NAMED = 3


class Notes(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._changed = visit, Changes()
        self.layout = Markup()
        self._button = self.layout.button

    def refresh(self) -> None:
        visit, watch = self._visit, self._visit.watch
        ended = None if watch.busy or watch.elsewhere else visit.run
        own = visit.form.settings, visit.problem, visit.task, visit.tab, visit.busy, visit.sweep.busy
        if self._changed(ended, watch.key, watch.busy, watch.owned, watch.controllable, *own):
            notes = [*self._general(), *self._about_the_run(ended), *self._about_the_controls()]
            self.layout.put(tag("div", *notes, class_="notes") if notes else joined([]))

    def _general(self) -> Iterator[Html]:
        visit, button = self._visit, self._button
        if visit.problem:
            yield tag("p", visit.problem, role="alert", class_="problem")
        if visit.busy:
            yield _banner("Working on it…", kind="task")
        if visit.sweep.job and visit.tab != "l_gp":
            yield _banner(
                "A sweep is going on.", button("Show it", setattr, visit, "tab", "l_gp"), kind="task"
            )
        if visit.task and visit.tab != "Learn":
            back = button("Back to the tour", setattr, visit, "tab", "Learn")
            yield _banner(
                f"Try this: {visit.task}", back, button("Hide", setattr, visit, "task", ""), kind="task"
            )

    def _about_the_run(self, ended: Run | None) -> Iterator[Html]:
        visit, watch, button = self._visit, self._visit.watch, self._button
        if (watch.key or "").startswith(EXAMPLE):
            if ended:
                yield _banner("This is a stored example.", button("Replay it", watch.replay), kind="task")
        elif watch.job and not (watch.controllable or watch.stopping):
            yield _banner(
                "This run is someone else's: you can watch it, or press Run for your own.", kind="task"
            )
        elif ended and ended.summary["status"] != "finished" and watch.owned:
            resume = button("Resume run", watch.ask, visit.lab.resume, watch.key)
            yield _banner("This run can go on from where it ended.", resume)
        elif ended and (remedy := dict(verdict(ended).remedy)) and not visit.departures:
            changes = ", ".join(f"{PARAMETERS[key].label} {value}" for key, value in remedy.items())
            yield _banner(f"Suggested: {changes}.", button("Apply and run", self._apply, remedy))

    def _about_the_controls(self) -> Iterator[Html]:
        visit, watch, button = self._visit, self._visit.watch, self._button
        warnings = *visit.form.cautions, size_refusal(visit.lab.host, visit.form.settings)
        yield from (_banner(text) for text in warnings if text and text != visit.problem)
        if visit.run and (keys := visit.departures):
            named = [f"{PARAMETERS[key].label} {wording.brief(visit.run.settings[key])}" for key in keys]
            more = f" and {len(keys) - _MOST_NAMED} more" if len(keys) > _MOST_NAMED else ""
            actions = [button("Restore its settings", visit.restore_settings)]
            actions += [] if watch.busy else [button("Preview the controls", watch.close)]
            which = ", ".join(named[:_MOST_NAMED]) + more
            yield _banner(f"The controls no longer match the run on screen, which has {which}.", *actions)

    def _apply(self, remedy: dict[str, Any]) -> None:
        visit = self._visit
        visit.enter(remedy)
        if list(remedy) == ["sampler.draws"] and visit.watch.owned:
            visit.watch.ask(visit.lab.resume, visit.watch.key, remedy["sampler.draws"])
        else:
            visit.start()


def _banner(text: str, *buttons: Html, kind: str = "") -> Html:
    return tag("div", tag("p", text, class_="note"), *buttons, class_=f"banner line {kind}")
