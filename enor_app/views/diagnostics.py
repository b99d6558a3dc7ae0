"""The Diagnostics tab."""

import time

from enor import plots, wording
from enor.results import ESS_NEEDED, R_HAT_LIMIT, Run
from enor_app.reporting.markup import Html, caption, table, tag
from enor_app.session.background import LatestResult
from enor_app.views.card import Card
from enor_app.views.parts import View, box, html, redraws, row
from enor_app.views.pickers import Picker

_SECONDS_BETWEEN_LOOKS = 2


class Diagnostics(View):
    def build(self) -> None:
        session, self._due = self.session, 0.0
        self.first, self.second = Picker("Parameter"), Picker("Paired with")
        self.rows = LatestResult(session.scheduler, session.manager.background_threads, _table)
        names = "marginal", "pair", "information", "ranks", "autocorrelation", "acceptance"
        self._cards = {name: Card(session, name, kind="tall") for name in names}
        self._table = html(css_classes=["panel"])
        self._waiting = html(
            tag("p", "Diagnostics need draws. Press Run, or open a run in the Runs tab.", class_="note")
        )
        cards = box("cards three", *self._cards.values())
        self._content = box(
            "stack", row("wrap tools", self.first, self.second), cards, self._table, visible=False
        )
        self.layout = box("stack", self._waiting, self._content)

    @redraws("screen.draws", "screen.key", "tracker.job")
    def _follow_draws(self) -> None:
        """These plots are costly, so a run that is going redraws them only now and then."""
        if not self.screen.is_live or time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            self._show_plots()

    @redraws("first.picked", "second.picked")
    def _follow_choice(self) -> None:
        self._show_plots()

    @redraws("rows.value", "rows.problem")
    def _show_table(self) -> None:
        self._table.object = str(self.rows.value or caption(self.rows.problem or "Working out the table…"))

    def _show_plots(self) -> None:
        run, cards, key = self.screen.run, self._cards, self.screen.key
        ready = run is not None and plots.has_draws(run.draws)
        self._content.visible, self._waiting.visible = ready, not ready
        if not ready:
            return
        first = self.first.chosen(labels := plots.labels_in(run.draws))
        second = self.second.chosen([label for label in labels if label != first])
        cards["marginal"].plot(plots.marginal_chart(run.draws, first), (key, first))
        cards["pair"].plot(plots.pair_chart(run.draws, first, second), (key, first, second))
        cards["information"].plot(plots.information_chart(run.draws), key)
        cards["ranks"].plot(plots.rank_chart(run.draws, first), (key, first))
        cards["autocorrelation"].plot(plots.autocorrelation_chart(run.draws, first), (key, first))
        cards["acceptance"].plot(
            plots.acceptance_chart(run.draws, run.settings["sampler.method"] == "mlda"), key
        )
        self.rows.request(run)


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
    listed = table(plots.DIAGNOSTICS_HEADINGS, rows, "wide tight short")
    return tag("div", tag("h2", "Every parameter"), listed, caption(note))
