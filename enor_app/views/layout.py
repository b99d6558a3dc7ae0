"""The regions of the page, by their ids in `assets/templates/page.html`."""

from collections.abc import Callable
from functools import partial

from markupsafe import Markup

from enor_app.reporting.markup import group, joined, tag
from enor_app.server.shared_work import sentence_for
from enor_app.session.state import TABS
from enor_app.views.controls import button, problem
from enor_app.views.diagnostics import diagnostics
from enor_app.views.fit import fit
from enor_app.views.learn import learn
from enor_app.views.lesson_panel import lesson_panel
from enor_app.views.next_steps import next_steps
from enor_app.views.notes import notes
from enor_app.views.overview import overview
from enor_app.views.page import Page
from enor_app.views.runs import runs
from enor_app.views.sidebar import sidebar
from enor_app.views.tuning import tuning
from enor_app.views.verdicts import verdicts
from enor_app.views.waves import waves

View = Callable[[Page], Markup]

_TABS: dict[str, View] = dict(
    zip(TABS, (overview, waves, diagnostics, fit, tuning, runs, learn), strict=True)
)


def regions(page: Page) -> dict[str, Markup]:
    views: dict[str, View] = {
        "navigation": _navigation,
        "sidebar": sidebar,
        "verdicts": lambda page: verdicts(page, page.result),
        "next-steps": next_steps,
        "notes": notes,
        "content": _open_tab,
        "lesson": lesson_panel,
    }
    return {name: _drawn_or_problem(page, view) for name, view in views.items()}


def _drawn_or_problem(page: Page, view: View) -> Markup:
    """Keep the controls in use when one region fails, so that the visitor can leave what caused it."""
    try:
        return view(page)
    except Exception as error:
        return problem(page, sentence_for(error))


def _navigation(page: Page) -> Markup:
    visit = page.visit
    tabs = (
        button(
            page,
            tab,
            partial(visit.show, tab=tab),
            role="tab",
            aria_selected=str(tab == visit.view.tab).lower(),
        )
        for tab in TABS
    )
    is_dark = visit.view.is_dark
    label = "Light theme" if is_dark else "Dark theme"
    theme = button(
        page, "◐", partial(visit.show, is_dark=not is_dark), name="theme", aria_label=label, title=label
    )
    return joined([tag("nav", *tabs, role="tablist"), theme])


def _open_tab(page: Page) -> Markup:
    tab = page.visit.view.tab
    lesson = page.tried_lesson and page.tried_lesson.name
    return group("stack", _TABS[tab](page), role="tabpanel", aria_label=tab, data_key=f"{tab} {lesson}")
