"""The Diagnostics tab."""

import time

from enor import plots, wording
from enor.results import ESS_NEEDED, R_HAT_LIMIT, Run
from enor_app.reporting.markup import Html, caption, table, tag
from enor_app.session.background import LatestResult
from enor_app.session.session import Session
from enor_app.views.card import Card
from enor_app.views.parts import Markup, View, box, html, row
from enor_app.views.pickers import Picker

_SECONDS_BETWEEN_LOOKS = 2


class Diagnostics(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._run, self._due = session, session.run, 0.0
        self._first, self._second = Picker("Parameter"), Picker("Paired with", first=1)
        self._rows = LatestResult(session.manager.preview_threads, _table)
        self._cards = {
            name: Card(session, name, kind="tall")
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
        session = self._session
        if not session.tracker.job or time.monotonic() >= self._due:
            self._run, self._due = session.run, time.monotonic() + _SECONDS_BETWEEN_LOOKS
        run, cards = self._run, self._cards
        ready = run is not None and plots.has_draws(run.draws)
        self._content.visible, self._waiting.visible = ready, not ready
        if run is None or run.draws is None or not ready:
            return
        first, second = (picker.chosen(plots.labels_in(run.draws)) for picker in (self._first, self._second))
        subject = session.tracker.key, first
        cards["marginal"].plot(plots.marginal_chart, run.draws, first, subject=subject)
        cards["pair"].plot(plots.pair_chart, run.draws, first, second, subject=(subject, second))
        cards["ranks"].plot(plots.rank_chart, run.draws, first, subject=subject)
        cards["autocorrelation"].plot(plots.autocorrelation_chart, run.draws, first, subject=subject)
        cards["acceptance"].plot(
            plots.acceptance_chart,
            run.draws,
            run.settings["sampler.method"] == "mlda",
            subject=session.tracker.key,
        )
        self._table.put(self._rows.poll(run) or caption(self._rows.problem or "Working out the table…"))


def _table(run: Run) -> Html:
    assert run.draws is not None
    rows: list[list[object]] = []
    for *start, r_hat, bulk, tail in plots.diagnostics_rows(run.draws):
        agreed, enough = float(r_hat) <= R_HAT_LIMIT, float(bulk) >= ESS_NEEDED
        rows.append(
            [*start, r_hat if agreed else tag("mark", r_hat), bulk if enough else tag("mark", bulk), tail]
        )
    note = (
        f"Marked: R̂ above {R_HAT_LIMIT}, or ESS below {ESS_NEEDED}. The multivariate ESS is "
        f"{wording.number(run.summary['ess_multivariate'], '.0f')}."
    )
    listed = table(plots.DIAGNOSTICS_HEADINGS, rows, "wide tight")
    return tag("div", tag("h2", "Every parameter"), listed, caption(note), class_="filling")
