"""The foot of the status panel: what can be done next."""

from dataclasses import replace
from functools import partial

from markupsafe import Markup

from enor.results import RECIPE, Run, uses_recipe, verdict
from enor.settings import Settings, specimen_of
from enor_app.reporting.glossary import MEANINGS, term
from enor_app.reporting.markup import group, tag
from enor_app.server.run_store import EXAMPLE
from enor_app.session import edits
from enor_app.session.form import Form
from enor_app.views.controls import NOTHING, button, checkbox
from enor_app.views.job_controls import run_button
from enor_app.views.page import Page

_COLOURS = "Orange is the truth and blue the forecast"


def introduction(settings: Settings, has_forecast: bool = True) -> str:
    question = specimen_of(settings).question
    if not has_forecast:
        return question
    action = "drag the l_gp slider to see its band change" if settings["model.error"] == "embedded" else ""
    return f"{question} {_COLOURS}: {action}." if action else f"{question} {_COLOURS}."


def next_steps(page: Page) -> Markup:
    visit = page.visit
    switch = NOTHING
    if visit.view.tab == "Overview" and has_published(page.settings):
        is_on = visit.view.shows_published
        switch = checkbox(
            page,
            "published",
            "Published method",
            is_on,
            lambda on: visit.show(shows_published=on),
            role="switch",
        )
    return group(
        "row wrap",
        tag(
            "p",
            introduction(page.settings, visit.view.tab in ("Overview", "Waves")),
            class_="introduction grow",
        ),
        run_button(page, "phone"),
        _back_to_the_run(page),
        _for_the_run(page),
        button(page, "Take the tour", partial(visit.show, tab="Learn")),
        switch,
        term("i", MEANINGS["Published"], role="img", aria_label="Help") if switch else NOTHING,
    )


def has_published(settings: Settings) -> bool:
    """Tell whether the published method is another than this one. It has no way to learn from a record."""
    return uses_recipe(settings) and specimen_of(settings).takes_any_packet


def _back_to_the_run(page: Page) -> Markup:
    """Offer the visitor's last run, if it has ended and the controls have moved on."""
    last = page.visit.tracked()
    if last is None or last.key == page.result.key or last.key.startswith(EXAMPLE):
        return NOTHING
    if any(last.key == each.key for each in page.visit.results.going()):  # the notes list those
        return NOTHING
    return button(page, "Show your last run", partial(page.visit.open, last.key))


def _for_the_run(page: Page) -> Markup:
    visit = page.visit
    watched = page.result.watched
    if watched is None or watched.job or watched.is_elsewhere:
        return NOTHING
    run: Run = watched.result
    key = watched.key
    recipe = NOTHING
    if run.summary.get("trust") in ("doubtful", "poor") and not uses_recipe(run.settings):
        recipe = button(page, f"Use {RECIPE}", partial(_use_recipe, visit.form))
    if key.startswith(EXAMPLE):
        return recipe + button(page, "Replay this example", partial(visit.open_afresh, key, replay=True))
    if run.summary["status"] != "finished":
        return button(
            page, "Resume run", partial(visit.resume, key), visit.host.jobs.owns(visit.visitor, key)
        )
    if remedy := dict(verdict(run).remedy):
        return button(page, "Apply that and run", partial(visit.apply_and_run, remedy, key))
    return recipe


def _use_recipe(form: Form) -> None:
    form.replace_all(edits.with_preset(replace(form.choices, has_own_l_gp=False), RECIPE))
