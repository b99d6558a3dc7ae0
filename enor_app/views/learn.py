"""The Learn tab: a guided tour whose buttons set up each demonstration."""

from functools import partial
from typing import Any

import panel_material_ui as mui

from enor.settings import Settings
from enor_app.reporting.markup import tag
from enor_app.server.run_store import EXAMPLE
from enor_app.session.session import TABS
from enor_app.views.lessons import Lesson, read_lessons
from enor_app.views.mlda import MldaDemonstration
from enor_app.views.parts import Action, Actions, View, box, html, redraws, row

_REQUESTS = ("frequency", "play", "compare")


class Learn(View):
    def build(self) -> None:
        self._lessons = read_lessons(self.session.manager.options.lessons)
        items = [
            {"label": f"{i + 1}. {each.title}", "avatar": None, "icon": None}
            for i, each in enumerate(self._lessons)
        ]
        self._menu = mui.MenuList(
            items=items,
            dense=True,
            margin=0,
            width=280,
            sx={"& .MuiListItemAvatar-root": {"display": "none"}},
        )
        self._menu.param.watch(self._choose, "active")
        self._article, self._actions, self._stage = html(), Actions(), box("stack")
        self._demonstration: MldaDemonstration | None = None
        page = box("stack grow lesson", self._article, self._actions.layout)
        self.layout = box("stack", row("wrap panel tour", self._menu, page), self._stage)

    @redraws("session.lesson")
    def _show(self) -> None:
        index = self._index()
        lesson, self._menu.active = self._lessons[index], index
        task = [tag("p", tag("b", "Try this: "), lesson.setup["try"])] if "try" in lesson.setup else []
        self._article.object = str(tag("article", tag("h2", lesson.title), lesson.body, *task))
        actions = (
            [Action(lesson.setup["button"], partial(self._set_up, lesson), kind="main")]
            if "button" in lesson.setup
            else []
        )
        actions += [Action("Next", partial(self._go_to, index + 1))] if index + 1 < len(self._lessons) else []
        self._actions.offer(*actions)
        self._stage.visible = bool(lesson.setup.get("mlda"))

    def _index(self) -> int:
        names = [lesson.name for lesson in self._lessons]
        return names.index(self.session.lesson) if self.session.lesson in names else 0

    def _choose(self, event: Any) -> None:
        index = event.new[0] if isinstance(event.new, tuple | list) else event.new
        if index is not None and index != self._index():
            self._go_to(index)

    def _go_to(self, index: int) -> None:
        self.session.param.update(lesson=self._lessons[index].name, task="")

    def _set_up(self, lesson: Lesson) -> None:
        session, setup = self.session, lesson.setup
        session.param.update(lesson=lesson.name, task=setup.get("try", ""))
        session.lesson_requests = {name: setup[name] for name in _REQUESTS if name in setup}
        if setup.get("mlda"):
            if self._demonstration is None:
                self._demonstration = MldaDemonstration(session, lambda: self.active and self._stage.visible)
                self._stage.append(self._demonstration)
            self._demonstration.play()
            return
        session.tab = setup["tab"] if setup.get("tab") in TABS else TABS[0]
        if "example" in setup:
            session.open(EXAMPLE + setup["example"], setup.get("replay", False))
            return
        session.tracker.close()
        self.form.adopt(Settings(setup.get("settings"), preset=setup.get("preset", "default")))
        self.screen.follow_controls()
        if setup.get("run"):
            session.start()
