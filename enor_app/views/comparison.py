"""Ticked runs overlaid, with the settings in which they differ."""

import textwrap

from enor import wording
from enor.plots import COMPARED, EMPTY, axis, comparison_chart, run_look
from enor.results import Run, load_run
from enor.settings import PARAMETERS, applies, differences
from enor_app.reporting import descriptions
from enor_app.reporting.markup import Html, caption, table, tag
from enor_app.server.run_store import Entry, RunStore
from enor_app.session.background import LatestResult
from enor_app.views.card import Card
from enor_app.views.parts import View, box, html, redraws
from enor_app.views.pickers import Picker

MOST_COMPARED, _LONGEST_NAME = 4, 44


class Comparison(View):
    def build(self) -> None:
        session = self.session
        self.runs = LatestResult(session.scheduler, session.manager.background_threads, _load)
        self.frequency, self._table = (
            Picker("Frequency", 115, slim=True),
            html(css_classes=["card", "holds-table"]),
        )
        self._cards = {
            name: Card(session, f"compared_{name}", [self.frequency] * (name == "packet"))
            for name in COMPARED[::-1]
        }
        self.layout = box("", box("cards", self._table, *self._cards.values()), visible=False)

    def compare(self, entries: list[Entry]) -> None:
        self.layout.visible = len(entries) > 1
        if self.layout.visible:
            wanted = tuple(
                (each.key, each.title_for(self.session.visitor), each.summary["status"]) for each in entries
            )
            self.runs.request(self.session.manager.store, wanted[:MOST_COMPARED])

    @redraws("runs.value", "runs.problem", "frequency.picked")
    def _show(self) -> None:
        if not (runs := self.runs.value):
            self._table.object = str(caption(self.session.in_words(self.runs.problem) or "Reading the runs…"))
            return
        named = [
            (textwrap.shorten(title, _LONGEST_NAME, placeholder="…"), run.predictions or EMPTY)
            for title, run in runs
        ]
        frequencies = sorted({float(omega) for _, data in named for omega in axis(data, "packet_nominal")})
        index = self.frequency.follow([f"ω = {omega:g}" for omega in frequencies])
        self._table.object = str(_side_by_side(runs))
        for name, card in self._cards.items():
            card.plot(
                comparison_chart(named, name, frequencies[index] if frequencies else None), (id(runs), index)
            )


def _load(store: RunStore, wanted: tuple[tuple[str, str, str], ...]) -> list[tuple[str, Run]]:
    return [(title, load_run(store.folder(key))) for key, title, _ in wanted]


def _side_by_side(titled: list[tuple[str, Run]]) -> Html:
    runs = [run for _, run in titled]
    headings = [
        tag(
            "span",
            tag("span", "■ ", style=f"color:{run_look(i, title).colour}"),
            title,
            class_="name",
        )
        for i, (title, _) in enumerate(titled)
    ]
    differing = {
        key for first in runs for second in runs for key in differences(first.settings, second.settings)
    }
    rows: list[list[object]] = [
        [
            PARAMETERS[key].label,
            *(
                tag("mark", descriptions.brief(run.settings[key]))
                if applies(key, run.settings)
                else wording.NO_VALUE
                for run in runs
            ),
        ]
        for key in PARAMETERS
        if key in differing
    ] or [["Settings", *["the same"] * len(runs)]]
    figures = [wording.run_figures(run.summary) for run in runs]
    for label in dict.fromkeys(label for each in figures for label in each):
        rows.append([label, *(each.get(label, wording.NO_VALUE) for each in figures)])
    return table(("Differing settings, then scores", *headings), rows, "prose wide tight filling")
