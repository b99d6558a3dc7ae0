"""One drawing of a visitor's page. The views are functions that take it and return HTML."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from enor.plots import Chart, Frame, chart_of, frame_of
from enor.plots.style import Look
from enor_app.session.visit import Visit
from enor_app.views.lessons import Lesson, read_lessons

Action = Callable[[Any], Any]  # takes its control's value, and may return a `Download`


@dataclass(frozen=True, eq=False)
class Drawn:
    chart: Chart
    frame: Frame


class Card(NamedTuple):
    """What one card shows."""

    drawn: Drawn | None = None
    message: str = ""  # stands over a plot that has nothing to show yet
    subject: str = ""  # the viewer's zoom stays for as long as this does
    beside: Mapping[Look, Drawn | None] = {}  # other results, of which the 95% bands are drawn
    title: str = ""  # while nothing is drawn
    is_absent: bool = False  # whether another card has its place for now
    player: str = ""
    film: Sequence[Drawn] = ()  # one for each moment of that player


class Stop(NamedTuple):
    """What the browser shows at once when the l_gp slider comes to a stop."""

    verdicts: str
    cards: Mapping[str, Card]


class Page:
    """While the views write their HTML, they note here what each control does and each card shows."""

    def __init__(self, visit: Visit, is_first: bool = False) -> None:
        self.visit = visit
        self.is_first = is_first
        self.settings = visit.form.settings
        self.picks = visit.view.picks
        self.result = visit.result()
        self.actions: dict[str, Action] = {}
        self.cards: dict[str, Card] = {}
        self.stops: list[Stop] = []

    @cached_property
    def lessons(self) -> list[Lesson]:
        return self.visit.needs.derive(read_lessons, self.visit.host.options.lessons)

    @cached_property
    def tried_lesson(self) -> Lesson | None:
        """The lesson whose demonstration is on screen. In the Learn tab, only that of MLDA can be."""
        view = self.visit.view
        if not view.is_trying:
            return None
        lesson = next((each for each in self.lessons if each.name == view.lesson), None)
        return lesson if lesson and (view.tab != "Learn" or lesson.setup.get("mlda")) else None

    def on(self, name: str, action: Action) -> str:
        self.actions[name] = action
        return name

    def chart(self, name: str, *arguments: Any, title: str = "") -> Drawn:
        """Return a chart of the catalogue. All visitors who are shown the same share it."""
        return self.visit.needs.derive(_from_catalogue, name, title, *arguments)


def drawn(chart: Chart) -> Drawn:
    return Drawn(chart, frame_of(chart))


def _from_catalogue(name: str, title: str, *arguments: Any) -> Drawn:
    chart = chart_of(name, *arguments)
    return drawn(chart._replace(title=title or chart.title))
