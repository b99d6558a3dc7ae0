"""What the visitor should not miss: problems, cautions, work in the background and a lesson's task."""

from functools import partial

from markupsafe import Markup

from enor.results import Run
from enor.settings import PARAMETERS, Settings, cautions, differences
from enor_app.reporting.descriptions import brief
from enor_app.reporting.markup import group, joined, note, tag
from enor_app.server.caps import size_refusal
from enor_app.server.options import ServerOptions
from enor_app.session.needs import CLUSTER_SECONDS
from enor_app.session.results import Watched
from enor_app.views.controls import button, problem
from enor_app.views.job_controls import pause_and_stop
from enor_app.views.page import Page


def notes(page: Page) -> Markup:
    visit = page.visit
    warnings = list(visit.needs.derive(_warnings, visit.host.options, page.settings))
    if waiting_for := visit.host.pool.waiting_for:
        visit.needs.look_again(CLUSTER_SECONDS)
        if not (page.result.watched and page.result.watched.job):  # whose status says the same
            warnings.append(f"{waiting_for.label}. {waiting_for.meaning}")
    if refused := visit.form.refusals:
        warnings.append(f"Run waits until you have mended {' and '.join(refused)}, or pressed Undo.")
    return joined(
        [
            problem(page, visit.notice, data_reveal=True),
            *(tag("p", visit.in_words(text), class_="banner") for text in warnings),
            *(_in_background(page, each) for each in visit.results.going() if each.key != page.result.key),
        ]
    )


def _warnings(options: ServerOptions, settings: Settings) -> tuple[str, ...]:
    return tuple(filter(None, (*cautions(settings), size_refusal(options, settings))))


def _in_background(page: Page, watched: Watched) -> Markup:
    visit = page.visit
    job = watched.job
    if isinstance(watched.result, Run):
        own = watched.result.settings
        keys = differences(own, page.settings)[:2]
        named = ", ".join(f"{PARAMETERS[key].label} {brief(own[key])}" for key in keys)
        subject = f"Your run with {named}" if named else "Your other run"
        show = button(page, "Show your run", partial(visit.open, watched.key), name=f"show:{watched.key}")
    else:
        subject = "Your sweep"
        open_tab = partial(visit.show, tab="l_gp", sweep=watched.key)
        show = button(page, "Show your sweep", open_tab, name=f"show:{watched.key}")
    state = "is paused at" if job.paused else "is at"
    words = note(f"{subject} {state} {job.progress.fraction:.0%}.")
    controls = pause_and_stop(page, watched, f":{watched.key}")
    return group(
        "row wrap banner task background", group("grow", words), show, *controls, data_key=watched.key
    )
