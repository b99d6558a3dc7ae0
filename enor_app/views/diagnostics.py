"""The Diagnostics tab."""

import time

from enor.runs.diagnostics import ESS_NEEDED, R_HAT_LIMIT
from enor.runs.run import Run
from enor_app import wording
from enor_app.background import Latest
from enor_app.markup import Html, caption, table, tag
from enor_app.parameters import parameter_names
from enor_app.plots import diagnostics
from enor_app.views.card import Card
from enor_app.views.parts import Markup, View, box, html, row
from enor_app.views.pickers import Picker
from enor_app.visit import Visit

_SECONDS_BETWEEN_LOOKS = 2


class Diagnostics(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._run, self._due = visit, visit.run, 0.0
        self._first, self._second = Picker("Parameter"), Picker("Paired with", first=1)
        self._rows = Latest(visit.lab.threads, _table)
        self._cards = {
            name: Card(visit, name, kind="tall")
            for name in ("marginal", "pair", "ranks", "autocorrelation", "acceptance")
        }
        self._table = Markup(css_classes=["card", "tall", "holds-table"])
        self._waiting = html(
            tag("p", "Diagnostics need draws. Press Run, or open a run in the Runs tab.", class_="note")
        )
        cards = box("cards three", *self._cards.values(), self._table)
        self._content = box("stack", row("wrap tools", self._first, self._second), cards, visible=False)
        self.layout = box("stack", self._waiting, self._content)

    def refresh(self) -> None:
        visit = self._visit
        if not visit.watch.job or time.monotonic() >= self._due:
            self._run, self._due = visit.run, time.monotonic() + _SECONDS_BETWEEN_LOOKS
        run, cards = self._run, self._cards
        ready = diagnostics.has_draws(run)
        self._content.visible, self._waiting.visible = ready, not ready
        if run is None or not ready:
            return
        first, second = (
            picker.chosen(parameter_names(run.settings)) for picker in (self._first, self._second)
        )
        subject = visit.watch.key, first
        cards["marginal"].plot(diagnostics.marginal_chart, run, first, subject=subject)
        cards["pair"].plot(diagnostics.pair_chart, run, first, second, subject=(subject, second))
        cards["ranks"].plot(diagnostics.rank_chart, run, first, subject=subject)
        cards["autocorrelation"].plot(diagnostics.autocorrelation_chart, run, first, subject=subject)
        cards["acceptance"].plot(diagnostics.acceptance_chart, run, subject=visit.watch.key)
        self._table.put(self._rows.poll(run) or caption(self._rows.problem or "Working out the table…"))


def _table(run: Run) -> Html:
    rows: list[list[object]] = []
    for *start, r_hat, bulk, tail in diagnostics.diagnostics_rows(run):
        agreed, enough = float(r_hat) <= R_HAT_LIMIT, float(bulk) >= ESS_NEEDED
        rows.append(
            [*start, r_hat if agreed else tag("mark", r_hat), bulk if enough else tag("mark", bulk), tail]
        )
    note = (
        f"Marked: R̂ above {R_HAT_LIMIT}, or ESS below {ESS_NEEDED}. The multivariate ESS is "
        f"{wording.number(run.summary['ess_multivariate'], '.0f')}."
    )
    listed = table(diagnostics.TABLE_HEADINGS, rows, "wide tight")
    return tag("div", tag("h2", "Every parameter"), listed, caption(note), class_="filling")
