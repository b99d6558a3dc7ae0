"""Ticked runs overlaid, with the settings in which they differ."""

from enor import wording
from enor.plots import COMPARED, EMPTY, axis, comparison_chart, run_look
from enor.results import Run, load_run
from enor.settings import PARAMETERS, applies, differences
from enor_app.reporting import descriptions
from enor_app.reporting.markup import Html, caption, table, tag
from enor_app.server.run_store import Entry, RunStore
from enor_app.session.background import LatestResult
from enor_app.session.session import Session
from enor_app.views.card import Card
from enor_app.views.parts import Changes, View, box, html
from enor_app.views.pickers import Picker

MOST_COMPARED = 4


class Comparison(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._changed = session, Changes()
        self._runs = LatestResult(session.manager.background_threads, _load)
        self._frequency, self._table = (
            Picker("Frequency", 115, slim=True),
            html(css_classes=["card", "holds-table"]),
        )
        self._cards = {
            name: Card(session, f"compared_{name}", [self._frequency] * (name == "packet"))
            for name in COMPARED
        }
        self.layout = box("", box("cards", self._table, *self._cards.values()), visible=False)

    def follow(self, entries: list[Entry]) -> None:
        self.layout.visible = len(entries) > 1
        if len(entries) < 2:
            return
        wanted = tuple(
            (entry.key, entry.title_for(self._session.visitor), entry.summary["status"]) for entry in entries
        )
        runs = self._runs.poll(self._session.manager.store, wanted[:MOST_COMPARED])
        if not runs:
            self._table.object = str(
                caption(self._session.without_paths(self._runs.problem) or "Reading the runs…")
            )
            return
        data = [run.predictions or EMPTY for _, run in runs]
        frequencies = sorted({float(omega) for each in data for omega in axis(each, "packet_nominal")})
        index = self._frequency.follow([f"ω = {omega:g}" for omega in frequencies])
        if self._changed(runs, index):
            self._table.object = str(_side_by_side(runs))
            for name, card in self._cards.items():
                card.plot(
                    comparison_chart,
                    data,
                    name,
                    frequencies[index] if frequencies else None,
                    subject=(wanted, index),
                )


def _load(store: RunStore, wanted: tuple[tuple[str, str, str], ...]) -> list[tuple[str, Run]]:
    return [(title, load_run(store.folder(key))) for key, title, _ in wanted]


def _side_by_side(titled: list[tuple[str, Run]]) -> Html:
    runs = [run for _, run in titled]
    headings = [
        tag(
            "span",
            tag("span", f"{run_look(i).label} ■ ", style=f"color:{run_look(i).colour}"),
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
