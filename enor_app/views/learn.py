"""The Learn tab: a guided tour whose buttons set up each demonstration, and the glossary."""

from functools import partial

from markupsafe import Markup

from enor_app.reporting.glossary import glossary
from enor_app.reporting.markup import group, joined, tag
from enor_app.session.visit import Visit
from enor_app.views.controls import button
from enor_app.views.lesson_panel import set_up, task_of
from enor_app.views.lessons import Lesson
from enor_app.views.mlda import mlda
from enor_app.views.page import Page


def learn(page: Page) -> Markup:
    if page.tried_lesson:
        return mlda(page)
    visit = page.visit
    lessons = page.lessons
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
    buttons = []
    if "button" in lesson.setup:
        buttons.append(
            button(page, lesson.setup["button"], partial(set_up, visit, lesson), kind="main", name="set up")
        )
    if lesson is not lessons[-1]:
        buttons.append(button(page, "Next", partial(_go_to, visit, lessons[lessons.index(lesson) + 1])))
    if visit.view.before_tour:
        buttons.append(button(page, "Leave the tour", visit.leave_tour))
    article = tag("article", tag("h2", lesson.title), lesson.body, task_of(lesson), data_key=lesson.name)
    tour = group(
        "row wrap panel tour",
        tag("nav", *titles, aria_label="Lessons"),
        group("stack grow lesson", article, group("row wrap", *buttons)),
    )
    return joined([tour, group("panel", tag("h2", "The words"), glossary())])


def _go_to(visit: Visit, lesson: Lesson) -> None:
    visit.show(lesson=lesson.name, is_trying=False)
