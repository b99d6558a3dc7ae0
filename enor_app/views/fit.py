"""The Fit tab: any training load, the sources of its uncertainty, and ENOR against BNOR."""

import panel_material_ui as mui

from enor.calibration.parameters import is_additive
from enor.runs.run import Run
from enor.settings import Settings
from enor_app.markup import tag
from enor_app.plots.bands import EMPTY, axis
from enor_app.plots.fit import SOURCES, load_chart, load_scores_chart
from enor_app.views.card import Card
from enor_app.views.parts import Changes, Markup, View, box, row
from enor_app.views.pickers import Picker
from enor_app.visit import Visit
from enor_app.watch import Watch


class Fit(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._run_changed, self._changed = visit, Changes(), Changes()
        self._rival: Watch[Run] = Watch(visit.lab, visit.visitor, Run)
        self._load, self._score = (Picker("Training load", 170, first=9), Picker("Score", 125, slim=True))
        self._relative = mui.Checkbox(label="Subtract the mean", value=True, margin=0)
        self._sources = {source: Card(visit, source, kind="tall") for source in SOURCES}
        self._rival_cards = {source: Card(visit, f"rival_{source}", kind="tall") for source in SOURCES[::2]}
        self._scores, self._offer = (
            Card(visit, "load_scores", [self._score], "tall"),
            Markup(css_classes=["grow"]),
        )
        (whole, *parts), (rival, rival_part) = self._sources.values(), self._rival_cards.values()
        tools = row("wrap tools", self._load, self._relative, self._offer)
        self.layout = box("stack", tools, box("cards", whole, rival, *parts, self._scores, rival_part))

    def refresh(self) -> None:
        visit, rival, data = self._visit, self._rival, self._visit.shown
        if self._run_changed(visit.watch.key):
            rival.close()
        if visit.run and not visit.watch.waiting and visit.cues.pop("compare", None):
            self._compare()
        rival.poll(visit.unhurried)
        other = (rival.result.predictions if rival.result else None) or EMPTY
        load, relative = self._load.follow(list(map(str, axis(data, "load")))), self._relative.value
        score = self._score.chosen(["CRPS", "Coverage"]).lower()
        if not self._changed(
            data, other, load, relative, score, rival.progress, rival.busy, rival.problem, visit.watch.key
        ):
            return
        subject, additive = (visit.watch.key, load, relative), is_additive(visit.shown_settings)
        waiting = "" if "training_dns" in data else "Press Run to fit the training loads."
        for source, card in self._sources.items():
            card.plot(load_chart, data, load, source, relative, subject=subject, message=waiting)
        name = "ENOR" if additive else "BNOR"
        for source, card in self._rival_cards.items():
            message = "" if "training_dns" in other else f"{name} has not been run on this bar."
            title = f"{name}: {'all sources' if source == 'training' else 'the parameters alone'}"
            card.plot(
                load_chart, other, load, source, relative, subject=subject, message=message, title=title
            )
        self._scores.plot(
            load_scores_chart, data, other, score, subject=(visit.watch.key, score), message=waiting
        )
        self._show_offer(name)

    def _show_offer(self, name: str) -> None:
        rival, offer = self._rival, self._offer
        text = "BNOR has noise on the output, and no field."
        if rival.busy:
            text = f"{name}: {rival.progress.stage.label}, {rival.progress.fraction:.0%}."
            action = offer.button(f"Stop {name}", rival.stop, disabled=not rival.controllable)
        else:
            done = rival.result is not None and rival.result.summary["status"] == "finished"
            action = offer.button(
                f"Compare with {name}", self._compare, class_="main", disabled=done or not self._visit.run
            )
        problem = rival.problem or (rival.result and rival.result.summary["error"])
        note = tag("p", self._visit.without_paths(problem or text), class_="note")
        offer.put(tag("div", action, note, class_="line"))

    def _compare(self) -> None:
        self._rival.ask(self._visit.lab.start, _counterpart(self._visit.shown_settings), True)


def _counterpart(settings: Settings) -> Settings:
    return settings.replace({"model.error": "embedded" if is_additive(settings) else "additive"})
