"""The Learn tab: a guided tour whose buttons set up each demonstration."""

from enor.settings import Settings
from enor_app.lessons import Lesson, read_lessons
from enor_app.markup import tag
from enor_app.server.shelf import EXAMPLE
from enor_app.views.mlda import MldaDemonstration
from enor_app.views.parts import Changes, Markup, View, box
from enor_app.visit import TABS, Visit

_CUES = ("frequency", "play", "compare")


class Learn(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._changed = visit, Changes()
        self._lessons = read_lessons(visit.lab.host.lessons)
        self._tour, self._stage = Markup(css_classes=["panel"]), box("stack")
        self._demonstration: MldaDemonstration | None = None
        self.layout = box("stack", self._tour, self._stage)

    def refresh(self) -> None:
        names = [lesson.name for lesson in self._lessons]
        index = names.index(self._visit.lesson) if self._visit.lesson in names else 0
        if self._changed(index):
            self._show(index)
        self._stage.visible = bool(self._lessons[index].setup.get("mlda"))
        if self._demonstration is not None and self._stage.visible:
            self._demonstration.refresh()

    def _show(self, index: int) -> None:
        lesson, button = self._lessons[index], self._tour.button
        steps = [
            button(f"{i + 1}. {each.title}", self._go_to, i, aria_current="step" if i == index else None)
            for i, each in enumerate(self._lessons)
        ]
        task = [tag("p", tag("b", "Try this: "), lesson.setup["try"])] if "try" in lesson.setup else []
        actions = (
            [button(lesson.setup["button"], self._set_up, lesson, class_="main")]
            if "button" in lesson.setup
            else []
        )
        actions += [button("Next", self._go_to, index + 1)] if index + 1 < len(steps) else []
        article = tag(
            "article", tag("h2", lesson.title), lesson.body, *task, tag("div", *actions, class_="line")
        )
        self._tour.put(tag("div", tag("nav", *steps, aria_label="Lessons"), article, class_="tour"))

    def _go_to(self, index: int) -> None:
        self._visit.lesson, self._visit.task = self._lessons[index].name, ""

    def _set_up(self, lesson: Lesson) -> None:
        visit, setup = self._visit, lesson.setup
        visit.lesson, visit.task = lesson.name, setup.get("try", "")
        visit.cues = {cue: setup[cue] for cue in _CUES if cue in setup}
        if setup.get("mlda"):
            if self._demonstration is None:
                self._demonstration = MldaDemonstration(visit)
                self._stage.append(self._demonstration)
            self._demonstration.play()
            return
        visit.tab = setup["tab"] if setup.get("tab") in TABS else TABS[0]
        visit.watch.close()
        if "example" in setup:
            visit.open(EXAMPLE + setup["example"], setup.get("replay", False))
            return
        visit.form.adopt(Settings(setup.get("settings"), preset=setup.get("preset", "default")))
        if setup.get("run"):
            visit.start()
