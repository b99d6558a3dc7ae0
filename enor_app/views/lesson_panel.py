"""Setting up a lesson's demonstration, and the panel that keeps its text beside that."""

from markupsafe import Markup

from enor.settings import Settings
from enor_app.reporting.markup import group, joined, tag
from enor_app.server.run_store import EXAMPLE
from enor_app.session.edits import L_GP
from enor_app.session.state import TABS, Choices
from enor_app.session.visit import Visit
from enor_app.views.controls import NOTHING, button
from enor_app.views.fit import start_counterpart
from enor_app.views.lessons import Lesson
from enor_app.views.mlda import STEPS
from enor_app.views.page import Page
from enor_app.views.waves import FILM


def lesson_panel(page: Page) -> Markup:
    visit = page.visit
    lesson = page.tried_lesson
    if lesson is None:
        return NOTHING
    lessons = page.lessons
    place = lessons.index(lesson)
    buttons = group(
        "row wrap",
        button(page, "Back", lambda: set_up(visit, lessons[place - 1]), place > 0),
        button(
            page, "Next", lambda: set_up(visit, lessons[place + 1]), place + 1 < len(lessons), kind="main"
        ),
        button(page, "Leave the tour", visit.leave_tour, title="Go back to the settings that you had before"),
    )
    article = tag("article", tag("h2", f"{place + 1}. {lesson.title}"), task_of(lesson), lesson.body)
    return joined([buttons, group("scroll", article, tabindex=0, data_key=lesson.name)])


def task_of(lesson: Lesson) -> Markup:
    if "try" not in lesson.setup:
        return NOTHING
    return tag("p", tag("b", "Try this: "), lesson.setup["try"], class_="banner task")


def set_up(visit: Visit, lesson: Lesson) -> None:
    setup = lesson.setup
    if "button" not in setup:  # it has only its text
        visit.show(tab="Learn", lesson=lesson.name, is_trying=False)
        return
    visit.enter_tour()
    visit.show(lesson=lesson.name, is_trying=True, picks={}, shows_published=False)
    if setup.get("mlda"):
        visit.show(tab="Learn")
        visit.plays[STEPS] += 1
        return
    visit.show(tab=setup["tab"] if setup.get("tab") in TABS else TABS[0])
    if "example" in setup:
        visit.open_afresh(EXAMPLE + setup["example"], setup.get("replay", False))
    else:
        preset = setup.get("preset", "default")
        settings = Settings(setup.get("settings"), preset=preset)
        has_own_l_gp = settings[L_GP] != Settings(preset=preset)[L_GP]
        visit.form.replace_all(Choices(preset, settings, has_own_l_gp=has_own_l_gp))
        visit.forget_outline()
        if setup.get("run"):
            visit.start()
    if "frequency" in setup:
        visit.pick(packet=setup["frequency"])
    if setup.get("play"):
        visit.plays[FILM] += 1
    if setup.get("compare"):
        start_counterpart(visit)
