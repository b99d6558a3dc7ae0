"""The Fit tab: any training load, the sources of its uncertainty, and ENOR against BNOR."""

import panel_material_ui as mui

from enor.plots import EMPTY, SOURCES, axis, load_chart, load_scores_chart
from enor.results import Run
from enor.settings import Settings
from enor_app.reporting.markup import tag
from enor_app.session.run_tracker import RunTracker
from enor_app.session.session import Session
from enor_app.views.card import Card
from enor_app.views.parts import Changes, Markup, View, box, row
from enor_app.views.pickers import Picker


class Fit(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._run_changed, self._changed = session, Changes(), Changes()
        self._other_run: RunTracker[Run] = RunTracker(session.manager, session.visitor, Run)
        self._load, self._score = (Picker("Training load", 170, first=9), Picker("Score", 125, slim=True))
        self._relative = mui.Checkbox(label="Subtract the mean", value=True, margin=0)
        self._sources = {source: Card(session, source, kind="tall") for source in SOURCES}
        self._other_run_cards = {
            source: Card(session, f"rival_{source}", kind="tall") for source in SOURCES[::2]
        }
        self._scores, self._offer = (
            Card(session, "load_scores", [self._score], "tall"),
            Markup(css_classes=["grow"]),
        )
        (whole, *parts), (other_run, other_run_part) = self._sources.values(), self._other_run_cards.values()
        tools = row("wrap tools", self._load, self._relative, self._offer)
        self.layout = box(
            "stack", tools, box("cards", whole, other_run, *parts, self._scores, other_run_part)
        )

    def refresh(self) -> None:
        session, other_run, data = self._session, self._other_run, self._session.shown
        if self._run_changed(session.tracker.key):
            other_run.close()
        if session.run and not session.tracker.waiting and session.lesson_requests.pop("compare", None):
            self._compare()
        other_run.poll(session.may_redraw)
        other = (other_run.result.predictions if other_run.result else None) or EMPTY
        load, relative = self._load.follow(list(map(str, axis(data, "load")))), self._relative.value
        score = self._score.chosen(["CRPS", "Coverage"]).lower()
        if not self._changed(
            data,
            other,
            load,
            relative,
            score,
            other_run.progress,
            other_run.busy,
            other_run.problem,
            session.tracker.key,
        ):
            return
        subject, additive = (
            (session.tracker.key, load, relative),
            session.shown_settings["model.error"] == "additive",
        )
        waiting = "" if "training_dns" in data else "Press Run to fit the training loads."
        for source, card in self._sources.items():
            card.plot(load_chart, data, load, source, relative, subject=subject, message=waiting)
        name = "ENOR" if additive else "BNOR"
        for source, card in self._other_run_cards.items():
            message = "" if "training_dns" in other else f"{name} has not been run on this bar."
            title = f"{name}: {'all sources' if source == 'training' else 'the parameters alone'}"
            card.plot(
                load_chart, other, load, source, relative, subject=subject, message=message, title=title
            )
        self._scores.plot(
            load_scores_chart, data, other, score, subject=(session.tracker.key, score), message=waiting
        )
        self._show_offer(name)

    def _show_offer(self, name: str) -> None:
        other_run, offer = self._other_run, self._offer
        text = "BNOR has noise on the output, and no field."
        if other_run.busy:
            text = f"{name}: {other_run.progress.stage.label}, {other_run.progress.fraction:.0%}."
            action = offer.button(f"Stop {name}", other_run.stop, disabled=not other_run.controllable)
        else:
            done = other_run.result is not None and other_run.result.summary["status"] == "finished"
            action = offer.button(
                f"Compare with {name}", self._compare, class_="main", disabled=done or not self._session.run
            )
        problem = other_run.problem or (other_run.result and other_run.result.summary["error"])
        note = tag("p", self._session.without_paths(problem or text), class_="note")
        offer.put(tag("div", action, note, class_="line"))

    def _compare(self) -> None:
        self._other_run.ask(self._session.manager.start, _counterpart(self._session.shown_settings), True)


def _counterpart(settings: Settings) -> Settings:
    return settings.replace(
        {"model.error": "embedded" if settings["model.error"] == "additive" else "additive"}
    )
