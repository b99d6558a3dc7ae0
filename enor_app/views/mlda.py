"""MLDA made visible, one step at a time."""

from markupsafe import Markup

from enor.execution import Mapper
from enor.plots import PHASES, chart_of, narration
from enor.previews import DRAWS, Demonstration, mlda_demonstration
from enor.settings import Settings
from enor_app.reporting.charts import labels_for
from enor_app.reporting.markup import group, note
from enor_app.views.card import card
from enor_app.views.controls import picker, player
from enor_app.views.page import Card, Drawn, Page, drawn

STEPS = "steps"
_SETTINGS = Settings(preset="quick")
_SIZE, *_COEFFICIENTS = labels_for(_SETTINGS)
_SAMPLED = [*_COEFFICIENTS[:-2], _SIZE]  # in the order of θ
_MOMENTS = range(DRAWS * PHASES)
_SECONDS_A_STEP = 0.7


def mlda(page: Page) -> Markup:
    needs = page.visit.needs
    work = needs.compute((_demonstration,), keep=True)
    if work.value is None:
        return group("panel", note(work.problem or "Sampling the quick problem…"), data_reveal=True)
    across = picker(page, "across", "Across", _SAMPLED)
    up = picker(page, "up", "Up", _SAMPLED, usual=len(_SAMPLED))
    steps = player(page, STEPS, "Steps", _SECONDS_A_STEP, [narration(work.value, each) for each in _MOMENTS])
    cards = []
    for name, is_multilevel in (("multilevel", True), ("single_level", False)):
        film = needs.derive(_film, work.value, is_multilevel, (across.place, up.place))
        cards.append(card(page, name, Card(player=STEPS, film=film), kind="tall"))
    tools = group("row wrap tools", across.menu, up.menu, steps)
    return group("stack demonstration", tools, group("cards", *cards), data_reveal=True)


def _demonstration(map_: Mapper) -> Demonstration:
    return map_(mlda_demonstration, [_SETTINGS])[0]  # type: ignore[no-any-return]


def _film(shown: Demonstration, is_multilevel: bool, axes: tuple[int, int]) -> list[Drawn]:
    labels = _SAMPLED[axes[0]], _SAMPLED[axes[1]]
    return [drawn(chart_of("chain", shown, is_multilevel, axes, labels, moment)) for moment in _MOMENTS]
