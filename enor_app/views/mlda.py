"""MLDA made visible, one step at a time."""

from collections.abc import Callable

from enor.plots import PHASES, chain_chart, narration
from enor.previews import DRAWS, Demonstration, mlda_demonstration
from enor.settings import Settings
from enor_app.reporting.charts import labels_for
from enor_app.reporting.markup import tag
from enor_app.server.job_manager import JobManager
from enor_app.session.background import LatestResult
from enor_app.session.session import Session
from enor_app.views.card import Card
from enor_app.views.parts import View, box, html, redraws, row
from enor_app.views.pickers import Picker
from enor_app.views.player import Player

_SETTINGS = Settings(preset="quick")
_SIZE, *_COEFFICIENTS = labels_for(_SETTINGS)
_SAMPLED = [*_COEFFICIENTS[:-2], _SIZE]  # in the order of θ


class MldaDemonstration(View):
    def __init__(self, session: Session, is_shown: Callable[[], bool]) -> None:
        self._is_shown, self._awaited = is_shown, False
        super().__init__(session)

    def build(self) -> None:
        session = self.session
        self.steps = LatestResult(session.scheduler, session.manager.shared_results, _demonstration)
        self.steps.request(session.manager)
        self.player = Player(
            session.scheduler, "Steps", DRAWS * PHASES, 0.7, lambda: self._is_shown() and not self.steps.busy
        )
        self.across, self.up = Picker("Across", 120), Picker("Up", 120, first=len(_SAMPLED))
        self._cards = Card(session, "multilevel", kind="tall"), Card(session, "single_level", kind="tall")
        self._words, self._plots = html(min_height=48), box("", box("cards", *self._cards), visible=False)
        tools = row("wrap tools", self.across, self.up, *self.player.widgets)
        self.layout = box("stack demonstration", tools, self._words, self._plots)

    def play(self) -> None:
        self._awaited = True
        self.player.go_to(0)
        self.player.play()

    @redraws("steps.value", "steps.problem", "player.slider.value", "across.picked", "up.picked")
    def _show(self) -> None:
        across, up = self.across.follow(_SAMPLED), self.up.follow(_SAMPLED)
        steps, moment = self.steps.value, self.player.slider.value
        words = narration(steps, moment) if steps else self.steps.problem or "Sampling the quick problem…"
        self._words.object, self._plots.visible = str(tag("p", words, class_="note")), steps is not None
        if steps is None:
            return
        if self._awaited:  # it lies below the lesson, off most screens
            self._awaited = False
            self.session.ask_browser(reveal="demonstration")
        for card, multilevel in zip(self._cards, (True, False), strict=True):
            card.plot(chain_chart(steps, multilevel, moment, (across, up), (_SAMPLED[across], _SAMPLED[up])))
        self.player.go_on()


def _demonstration(manager: JobManager) -> Demonstration:
    return manager.on_a_worker(mlda_demonstration, _SETTINGS)
