"""MLDA made visible, one step at a time."""

from enor.plots import PHASES, chain_chart, narration
from enor.previews import DRAWS, Demonstration, mlda_demonstration
from enor.settings import Settings
from enor_app.reporting.charts import labels_for
from enor_app.reporting.markup import tag
from enor_app.server.job_manager import JobManager
from enor_app.session.background import LatestResult
from enor_app.session.session import Session
from enor_app.views.card import Card
from enor_app.views.parts import View, box, html, row
from enor_app.views.pickers import Picker
from enor_app.views.player import Player

_SETTINGS = Settings(preset="quick")
_SIZE, *_COEFFICIENTS = labels_for(_SETTINGS)
_SAMPLED = [*_COEFFICIENTS[:-2], _SIZE]  # in the order of θ


class MldaDemonstration(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._steps = session, LatestResult(session.manager.shared_results, _demonstration)
        self._player, self._words = Player("Steps", DRAWS * PHASES, 0.7), html(min_height=48)
        self._axes = Picker("Across", 120), Picker("Up", 120, first=len(_SAMPLED))
        self._cards = (Card(session, "multilevel", kind="tall"), Card(session, "single_level", kind="tall"))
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
        steps = self._steps.poll(self._session.manager)
        self._plots.visible = steps is not None
        if steps is None:
            self._words.object = str(
                tag("p", self._steps.problem or "Sampling the quick problem…", class_="note")
            )
            return
        if self._awaited:  # it lies below the lesson, off most screens
            self._awaited = False
            self._session.outbox.append({"reveal": "demonstration"})
        moment = self._player.frame(self._session.may_redraw)
        self._words.object = str(tag("p", narration(steps, moment), class_="note"))
        for card, multilevel in zip(self._cards, (True, False), strict=True):
            card.plot(chain_chart, steps, multilevel, moment, (across, up), (_SAMPLED[across], _SAMPLED[up]))


def _demonstration(manager: JobManager) -> Demonstration:
    return manager.on_a_worker(mlda_demonstration, _SETTINGS)
