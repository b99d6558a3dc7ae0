"""The Learn tab: a guided tour whose buttons set up each demonstration."""

from enor.settings import Settings
from enor_app.reporting.markup import tag
from enor_app.server.run_store import EXAMPLE
from enor_app.session.session import TABS, Session
from enor_app.views.lessons import Lesson, read_lessons
from enor_app.views.mlda import MldaDemonstration
from enor_app.views.parts import Changes, Markup, View, box

_REQUESTS = ("frequency", "play", "compare")


class Learn(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._changed = session, Changes()
        self._lessons = read_lessons(session.manager.options.lessons)
        self._tour, self._stage = Markup(css_classes=["panel"]), box("stack")
        self._demonstration: MldaDemonstration | None = None
        self.layout = box("stack", self._tour, self._stage)

    def refresh(self) -> None:
        names = [lesson.name for lesson in self._lessons]
        index = names.index(self._session.lesson) if self._session.lesson in names else 0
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
        self._session.lesson, self._session.task = self._lessons[index].name, ""

    def _set_up(self, lesson: Lesson) -> None:
        session, setup = self._session, lesson.setup
        session.lesson, session.task = lesson.name, setup.get("try", "")
        session.lesson_requests = {name: setup[name] for name in _REQUESTS if name in setup}
        if setup.get("mlda"):
            if self._demonstration is None:
                self._demonstration = MldaDemonstration(session)
                self._stage.append(self._demonstration)
            self._demonstration.play()
            return
        session.tab = setup["tab"] if setup.get("tab") in TABS else TABS[0]
        session.tracker.close()
        if "example" in setup:
            session.open(EXAMPLE + setup["example"], setup.get("replay", False))
            return
        session.form.adopt(Settings(setup.get("settings"), preset=setup.get("preset", "default")))
        if setup.get("run"):
            session.start()
