"""MLDA made visible, one step at a time."""

from enor.calibration.demonstration import DRAWS, Demonstration, demonstrate
from enor.settings import Settings
from enor_app.background import Latest
from enor_app.markup import tag
from enor_app.parameters import coefficient_labels, scalar_labels
from enor_app.plots.subchain import PHASES, chain_chart, narration
from enor_app.server.laboratory import Laboratory
from enor_app.views.card import Card
from enor_app.views.parts import View, box, html, row
from enor_app.views.pickers import Picker
from enor_app.views.player import Player
from enor_app.visit import Visit

_SETTINGS = Settings(preset="quick")
_SAMPLED = coefficient_labels(_SETTINGS)[:-2] + scalar_labels(_SETTINGS)


class MldaDemonstration(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._steps = visit, Latest(visit.lab.common, _demonstration)
        self._player, self._words = Player("Steps", DRAWS * PHASES, 0.7), html(min_height=48)
        self._axes = Picker("Across", 120), Picker("Up", 120, first=len(_SAMPLED))
        self._cards = (Card(visit, "multilevel", kind="tall"), Card(visit, "single_level", kind="tall"))
        self._plots = box("", box("cards", *self._cards), visible=False)
        self._awaited = False
        self.layout = box(
            "stack demonstration",
            row("wrap tools", *self._axes, *self._player.widgets),
            self._words,
            self._plots,
        )

    def play(self) -> None:
        self._player.go_to(0)
        self._player.play()
        self._awaited = True

    def refresh(self) -> None:
        across, up = (picker.follow(_SAMPLED) for picker in self._axes)
        steps = self._steps.poll(self._visit.lab)
        self._plots.visible = steps is not None
        if steps is None:
            self._words.object = str(
                tag("p", self._steps.problem or "Sampling the quick problem…", class_="note")
            )
            return
        if self._awaited:  # it lies below the lesson, off most screens
            self._awaited = False
            self._visit.outbox.append({"reveal": "demonstration"})
        moment = self._player.frame(self._visit.unhurried)
        self._words.object = str(tag("p", narration(steps, moment), class_="note"))
        for card, multilevel in zip(self._cards, (True, False), strict=True):
            card.plot(chain_chart, steps, multilevel, moment, (across, up), (_SAMPLED[across], _SAMPLED[up]))


def _demonstration(lab: Laboratory) -> Demonstration:
    return lab.on_a_worker(demonstrate, _SETTINGS)
