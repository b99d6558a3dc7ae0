"""Taking the settings and the results away."""

from dataclasses import replace
from functools import partial

from markupsafe import Markup

from enor_app.reporting.markup import group, joined, tag
from enor_app.session import downloads
from enor_app.session.address import address_of
from enor_app.session.state import State
from enor_app.views.controls import button
from enor_app.views.page import Page


def sharing(page: Page) -> Markup:
    visit = page.visit
    choices = visit.form.choices
    run = page.result.run
    key = page.result.key
    texts = {
        # With the key of the run on screen, since another visitor could not find that by its settings.
        "Link": visit.page_url + address_of(State(choices, replace(visit.view, run=key))),
        "Command": downloads.command_for(choices.preset, choices.settings),
    }
    fields = (
        tag("label", label, tag("textarea", text, readonly=True, rows=3)) for label, text in texts.items()
    )
    title = visit.host.runs.labels(key).title_for(visit.visitor) or key
    is_finished = run is not None and run.summary["status"] == "finished"
    has_ended = run is not None and not page.result.is_live
    files = group(
        "row wrap",
        button(page, "Settings (TOML)", partial(downloads.settings_file, choices.settings)),
        button(
            page, "Report (HTML)", lambda: run and downloads.report(visit.host, key, run, title), has_ended
        ),
        button(page, "Tables (CSV)", lambda: run and downloads.tables(run, title), is_finished),
        button(page, "Run (zip)", partial(downloads.archive, visit.host, key, title), run is not None),
    )
    return joined([*fields, files])
