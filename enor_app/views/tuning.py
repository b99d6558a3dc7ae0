"""The l_gp tab: the scores against l_gp, and the l_gp that the bar's waves show."""

import math

from enor.plots import Marks, field_chart, l_gp_chart, preview_score_chart
from enor.results import PAPER_DIVISORS
from enor.settings import scales_of
from enor_app.reporting.markup import tag
from enor_app.session.previewer import LengthScan
from enor_app.views.card import Card
from enor_app.views.parts import View, box, html, redraws
from enor_app.views.sweeps import SweepView

_SCORES = "packet_crps", "coverage", "training_crps", "sigma"


class Tuning(View):
    def build(self) -> None:
        session = self.session
        self.scan, self._note = LengthScan(session.manager, session.visitor, session.scheduler), html()
        self._scores = {name: Card(session, f"scan_{name}", on_click=self._choose) for name in _SCORES}
        self._inferred = {l_gp_chart: Card(session, "inferred"), field_chart: Card(session, "field")}
        self._sweep = SweepView(session)
        session.param.watch(lambda event: self._sweep.param.update(active=event.new == "l_gp"), "tab")
        cards = box("cards", *self._scores.values(), *self._inferred.values())
        self.layout = box("stack", self._note, cards, self._sweep)

    @redraws("form.settings", "screen.key", "tracker.job", "session.sweep.result")
    def _start_scan(self) -> None:
        if self.form.settings["model.error"] == "additive":
            self.scan.cancel()
        else:
            self.scan.request(self.form.settings)

    @redraws("scan.previews", "scan.sharp", "scan.sampled", "scan.field", "scan.problem", "form.settings")
    def _show_scores(self) -> None:
        scan, settings, planned = self.scan, self.form.settings, self._planned()
        current = settings.number("model.l_gp")
        interval = tuple(scan.field["l_gp_interval"].values) if scan.field else None
        marks = Marks(scan.previews, None if current == "infer" else current, interval)
        problem = "Additive noise has no l_gp." if settings["model.error"] == "additive" else scan.problem
        problem, count = self.session.in_words(problem), scan.previews.sizes.get("l_gp", 0)
        for name, card in self._scores.items():
            message = "" if count and settings["model.error"] != "additive" else problem or "Previewing…"
            card.plot(preview_score_chart(scan.sampled, planned, name, marks), message=message)
        words = f"Lines join {count} of {len(planned)} previews, and dots are sampled runs. Click a plot to set l_gp."
        words += " The previews are coarse, and sharpen one by one." * (scan.sharp < len(planned))
        shown = "" if problem or not scan.field else scan.field.attrs["l_gp_note"]
        self._note.object = str(tag("p", tag("b", shown), " ", problem or words, class_="caption"))

    @redraws("scan.field", "scan.problem")
    def _show_field(self) -> None:
        waiting = "" if self.scan.field else self.scan.problem or "Inferring the bar's own field…"
        for chart, card in self._inferred.items():
            card.plot(chart(self.scan.field), message=self.session.in_words(waiting))

    def _planned(self) -> tuple[float, ...]:
        return tuple(self.form.settings.number("bar.length") / divisor for divisor in PAPER_DIVISORS[::-1])

    def _choose(self, l_gp: float | None) -> None:
        if l_gp and l_gp > 0:
            l_gp /= scales_of(self.form.settings).shown(1, 0)[0]
            known = [
                *self._planned(),
                *(self.scan.sampled["l_gp"].values.tolist() if self.scan.sampled else []),
            ]
            self.session.enter({"model.l_gp": min(known, key=lambda value: abs(math.log(value / l_gp)))})
