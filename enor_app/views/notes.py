"""The sentences under the status line that the visitor should not miss, with their buttons."""

from collections.abc import Iterator
from typing import Any

from enor.results import RECIPE, Run, uses_recipe, verdict
from enor.settings import PARAMETERS
from enor_app.reporting import descriptions
from enor_app.reporting.markup import Html, joined, tag
from enor_app.server.caps import size_refusal
from enor_app.server.run_store import EXAMPLE
from enor_app.session.session import Session
from enor_app.views.parts import Changes, Markup, View

_MOST_NAMED = 3


class Notes(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._changed = session, Changes()
        self.layout = Markup()
        self._button = self.layout.button

    def refresh(self) -> None:
        session, tracker = self._session, self._session.tracker
        ended = None if tracker.busy or tracker.elsewhere else session.run
        own = (
            session.form.settings,
            session.problem,
            session.task,
            session.tab,
            session.busy,
            session.sweep.busy,
        )
        if self._changed(ended, tracker.key, tracker.busy, tracker.owned, tracker.controllable, *own):
            notes = [*self._general(), *self._about_the_run(ended), *self._about_the_controls()]
            self.layout.put(tag("div", *notes, class_="notes") if notes else joined([]))

    def _general(self) -> Iterator[Html]:
        session, button = self._session, self._button
        if session.problem:
            yield tag("p", session.problem, role="alert", class_="problem")
        if session.busy:
            yield _banner("Working on it…", kind="task")
        if session.sweep.job and session.tab != "l_gp":
            yield _banner(
                "A sweep is going on.", button("Show it", setattr, session, "tab", "l_gp"), kind="task"
            )
        if session.task and session.tab != "Learn":
            back = button("Back to the tour", setattr, session, "tab", "Learn")
            yield _banner(
                f"Try this: {session.task}", back, button("Hide", setattr, session, "task", ""), kind="task"
            )

    def _about_the_run(self, ended: Run | None) -> Iterator[Html]:
        session, tracker, button = self._session, self._session.tracker, self._button
        if (tracker.key or "").startswith(EXAMPLE):
            if ended:
                yield _banner("This is a stored example.", button("Replay it", tracker.replay), kind="task")
        elif tracker.job and not (tracker.controllable or tracker.stopping):
            yield _banner(
                "This run is someone else's: you can watch it, or press Run for your own.", kind="task"
            )
        elif ended and ended.summary["status"] != "finished" and tracker.owned:
            resume = button("Resume run", tracker.ask, session.manager.resume, tracker.key)
            yield _banner("This run can go on from where it ended.", resume)
        elif ended and (remedy := dict(verdict(ended).remedy)) and not session.departures:
            changes = ", ".join(f"{PARAMETERS[key].label} {value}" for key, value in remedy.items())
            yield _banner(f"Suggested: {changes}.", button("Apply and run", self._apply, remedy))
        elif ended and ended.summary.get("trust") in ("doubtful", "poor") and not uses_recipe(ended.settings):
            yield _banner(
                f"The {RECIPE} preset is made for forecasts.", button("Run it on this bar", self._run_recipe)
            )

    def _about_the_controls(self) -> Iterator[Html]:
        session, tracker, button = self._session, self._session.tracker, self._button
        warnings = *session.form.cautions, size_refusal(session.manager.options, session.form.settings)
        yield from (_banner(text) for text in warnings if text and text != session.problem)
        if session.run and (keys := session.departures):
            named = [
                f"{PARAMETERS[key].label} {descriptions.brief(session.run.settings[key])}" for key in keys
            ]
            more = f" and {len(keys) - _MOST_NAMED} more" if len(keys) > _MOST_NAMED else ""
            actions = [button("Restore its settings", session.restore_settings)]
            actions += [] if tracker.busy else [button("Preview the controls", tracker.close)]
            which = ", ".join(named[:_MOST_NAMED]) + more
            yield _banner(f"The controls no longer match the run on screen, which has {which}.", *actions)

    def _run_recipe(self) -> None:
        session = self._session
        session.restore_settings()
        session.form.choose_preset(RECIPE)
        session.enter({"model.l_gp": "auto"})
        session.start()

    def _apply(self, remedy: dict[str, Any]) -> None:
        session = self._session
        session.enter(remedy)
        if list(remedy) == ["sampler.draws"] and session.tracker.owned:
            session.tracker.ask(session.manager.resume, session.tracker.key, remedy["sampler.draws"])
        else:
            session.start()


def _banner(text: str, *buttons: Html, kind: str = "") -> Html:
    return tag("div", tag("p", text, class_="note"), *buttons, class_=f"banner line {kind}")
