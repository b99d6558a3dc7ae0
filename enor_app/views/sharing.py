"""Taking the settings and the results away."""

from dataclasses import replace
from functools import partial

from markupsafe import Markup

from enor.errors import EnorError
from enor_app.reporting.markup import caption, group, joined, tag
from enor_app.session import downloads
from enor_app.session.address import address_of
from enor_app.session.state import State
from enor_app.session.visit import Visit
from enor_app.views.controls import button, problem
from enor_app.views.handout import handout, prepare
from enor_app.views.page import Page

_HANDOUT = "handout"


def sharing(page: Page) -> Markup:
    visit = page.visit
    choices = visit.form.choices
    run = page.result.run
    key = page.result.key
    texts = {
        # With the key of the run on screen, since another visitor could not find that by its settings.
        "Link": visit.page_url + address_of(State(choices, replace(visit.view, run=key, before_tour=""))),
        "Command": downloads.command_for(choices.preset, choices.settings),
    }
    fields = (
        tag("label", label, tag("textarea", text, readonly=True, rows=3)) for label, text in texts.items()
    )
    title = visit.host.runs.title(key, visit.visitor)
    is_finished = run is not None and run.summary["status"] == "finished"
    has_ended = run is not None and not page.result.is_live
    kind = "zip" if choices.settings["data.record"] else "TOML"
    files = group(
        "row wrap",
        button(page, f"Settings ({kind})", partial(downloads.settings_file, choices.settings)),
        button(
            page, "Report (HTML)", lambda: run and downloads.report(visit.host, key, run, title), has_ended
        ),
        button(page, "Tables (CSV)", lambda: run and downloads.tables(run, title), is_finished),
        button(page, "Run (zip)", partial(downloads.archive, visit.host, key, title), run is not None),
    )
    return joined([*fields, files, _handout(page)])


def _handout(page: Page) -> Markup:
    """Offer the handout. Its previews are computed only once it is asked for."""
    visit = page.visit
    about = caption("A handout is one file with these plots and the l_gp slider. It works without a server.")
    ask = button(page, "Handout (HTML)", partial(visit.unfolded.add, _HANDOUT))
    if _HANDOUT not in visit.unfolded:
        return joined([about, ask])
    try:
        ready, needed = prepare(visit)
    except EnorError as error:
        return problem(page, str(error))
    if ready == needed:
        return joined([about, button(page, "Save the handout", partial(_save_handout, visit), kind="main")])
    progress = tag("progress", value=ready, max=needed, aria_label="The handout's previews")
    cancel = button(page, "Cancel the handout", partial(visit.unfolded.discard, _HANDOUT))
    return joined([caption(f"{ready} of the handout's {needed} previews are ready."), progress, cancel])


def _save_handout(visit: Visit) -> downloads.Download:
    visit.unfolded.discard(_HANDOUT)
    return handout(visit)
