"""The Learn tab: a guided tour whose buttons set up each demonstration."""

from functools import partial

from markupsafe import Markup

from enor.settings import Settings
from enor_app.reporting.markup import group, joined, tag
from enor_app.server.run_store import EXAMPLE
from enor_app.session.edits import L_GP
from enor_app.session.state import TABS, Choices
from enor_app.session.visit import Visit
from enor_app.views.controls import NOTHING, button
from enor_app.views.fit import start_counterpart
from enor_app.views.lessons import Lesson, read_lessons
from enor_app.views.mlda import STEPS, mlda
from enor_app.views.page import Page
from enor_app.views.waves import FILM


def learn(page: Page) -> Markup:
    visit = page.visit
    lessons = visit.needs.derive(read_lessons, visit.host.options.lessons)
    lesson = next((each for each in lessons if each.name == visit.view.lesson), lessons[0])
    titles = (
        button(
            page,
            f"{number}. {each.title}",
            partial(_go_to, visit, each),
            aria_current=each is lesson and "true",
        )
        for number, each in enumerate(lessons, 1)
    )
    task = tag("p", tag("b", "Try this: "), lesson.setup["try"]) if "try" in lesson.setup else NOTHING
    buttons = []
    if "button" in lesson.setup:
        buttons.append(
            button(page, lesson.setup["button"], partial(_set_up, visit, lesson), kind="main", name="set up")
        )
    if lesson is not lessons[-1]:
        buttons.append(button(page, "Next", partial(_go_to, visit, lessons[lessons.index(lesson) + 1])))
    article = tag("article", tag("h2", lesson.title), lesson.body, task, data_key=lesson.name)
    tour = group(
        "row wrap panel tour",
        tag("nav", *titles, aria_label="Lessons"),
        group("stack grow lesson", article, group("row wrap", *buttons)),
    )
    return joined([tour, mlda(page) if lesson.setup.get("mlda") and visit.view.is_trying else NOTHING])


def _go_to(visit: Visit, lesson: Lesson) -> None:
    visit.show(lesson=lesson.name, is_trying=False)


def _set_up(visit: Visit, lesson: Lesson) -> None:
    setup = lesson.setup
    visit.show(lesson=lesson.name, is_trying=True)
    if setup.get("mlda"):
        visit.plays[STEPS] += 1
        return
    visit.show(tab=setup["tab"] if setup.get("tab") in TABS else TABS[0])
    if "example" in setup:
        visit.open_afresh(EXAMPLE + setup["example"], setup.get("replay", False))
    else:
        preset = setup.get("preset", "default")
        settings = Settings(setup.get("settings"), preset=preset)
        choices = Choices(preset, settings, has_own_l_gp=settings[L_GP] != Settings(preset=preset)[L_GP])
        visit.form.replace_all(choices)
        if setup.get("run"):
            visit.start()
    if "frequency" in setup:
        visit.pick(packet=setup["frequency"], omega="")
    if setup.get("play"):
        visit.plays[FILM] += 1
    if setup.get("compare"):
        start_counterpart(visit)
