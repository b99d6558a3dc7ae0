"""The Fit tab: any training load, the sources of its uncertainty, and ENOR against BNOR."""

from concurrent.futures import Future

import panel_material_ui as mui

from enor.plots import EMPTY, SOURCES, axis, load_chart, load_scores_chart
from enor.results import Run
from enor.settings import Settings, differences
from enor_app.reporting.markup import tag
from enor_app.session.run_tracker import RunTracker
from enor_app.views.card import Card
from enor_app.views.parts import Action, Actions, View, box, html, redraws, row
from enor_app.views.pickers import Picker


class Fit(View):
    """The other run is that of the same settings with the other kind of model error."""

    def build(self) -> None:
        session = self.session
        self.other = RunTracker(session.manager, session.visitor, session.scheduler, Run)
        self.load, self.score = Picker("Training load", 170, first=9), Picker("Score", 125, slim=True)
        self.relative = mui.Checkbox(label="Subtract the mean", value=True, margin=0)
        self._own = {source: Card(session, source, kind="tall") for source in SOURCES}
        self._others = {source: Card(session, f"other_{source}", kind="tall") for source in SOURCES[::2]}
        self._scores = Card(session, "load_scores", [self.score], "tall")
        self._offer, self._note = Actions(), html(css_classes=["grow"])
        (whole, *parts), (other_whole, other_part) = self._own.values(), self._others.values()
        tools = row("wrap tools", self.load, self.relative, self._offer.layout, self._note)
        self.layout = box("stack", tools, box("cards", whole, other_whole, *parts, self._scores, other_part))

    @redraws("screen.key", "form.settings", "session.lesson_requests")
    def _find_other(self) -> None:
        session, wanted = self.session, self._counterpart()

        def take(found: Future[str | None]) -> None:
            if found.result() and wanted == self._counterpart():
                self.other.open(found.result() or "")

        if self.other.result is None or differences(self.other.result.settings, wanted):
            self.other.close()
            search = session.manager.background_threads.submit(
                session.manager.sampled, session.visitor, wanted
            )
            session.scheduler.when_done(search, take)
        if self.screen.run and not self.tracker.waiting and session.lesson_requests.pop("compare", None):
            self._compare()

    @redraws("screen.data", "other.result", "load.picked", "score.picked", "relative.value")
    def _show_loads(self) -> None:
        data, other = self.screen.data, (self.other.result and self.other.result.predictions) or EMPTY
        labels, relative = list(map(str, axis(data, "load"))), self.relative.value
        other = other if list(axis(other, "load")) == labels else EMPTY
        load, score = self.load.follow(labels), self.score.chosen(["CRPS", "Coverage"]).lower()
        subject, name = (load, relative), self._other_name()
        waiting = "" if "training_dns" in data else self.screen.why_empty or "Fitting the kernel…"
        for source, card in self._own.items():
            card.plot(load_chart(data, load, source, relative, other), subject, waiting)
        for source, card in self._others.items():
            message = "" if "training_dns" in other else f"{name} has not been run with these settings."
            title = f"{name}: {'the whole uncertainty' if source == 'training' else 'the parameters alone'}"
            card.plot(load_chart(other, load, source, relative, data), subject, message, title)
        self._scores.plot(load_scores_chart(data, other, score), score, waiting)

    @redraws("other.result", "other.progress", "other.job", "other.waiting", "other.problem", "form.settings")
    def _show_offer(self) -> None:
        other, name, text = self.other, self._other_name(), "BNOR has noise on the output, and no field."
        if other.busy:
            text = f"{name}: {other.progress.stage.label}, {other.progress.fraction:.0%}."
            self._offer.offer(Action(f"Stop {name}", other.stop, other.controllable))
        elif other.result is not None and other.result.summary["status"] == "finished":
            self._offer.offer()
        else:
            self._offer.offer(Action(f"Compare with {name}", self._compare, kind="main"))
        problem = other.problem or (other.result and other.result.summary["error"])
        self._note.object = str(tag("p", self.session.in_words(problem or text), class_="note"))

    def _compare(self) -> None:
        self.other.ask(self.session.manager.start, self._counterpart(), True)

    def _other_name(self) -> str:
        return "ENOR" if self.screen.settings["model.error"] == "additive" else "BNOR"

    def _counterpart(self) -> Settings:
        return self.screen.settings.replace(
            {"model.error": "embedded" if self._other_name() == "ENOR" else "additive"}
        )
