"""Bringing a layer table, a well log or a wave record."""

from functools import partial

from markupsafe import Markup

from enor.settings import PARAMETERS, Choice, Settings, applies, table_of
from enor_app.reporting.markup import caption, group, table
from enor_app.server.upload_store import Files
from enor_app.session.form import RefusedFile
from enor_app.session.inputs import HINTS, examples
from enor_app.session.visit import Visit
from enor_app.views.controls import box, button, menu, problem, refusal, upload_button
from enor_app.views.page import Page
from enor_app.views.setting_controls import settings_row

_ROWS_SHOWN = 6
_MOST_RECORDS = 16
_UPLOADS = ("upload-table", "upload-record")


def own_data(page: Page) -> Markup:
    visit = page.visit
    form = visit.form
    given = form.choices.input
    uploads = group(
        "row equal",
        upload_button(page, "upload-table", "Table or log…", partial(_upload, visit, "table")),
        upload_button(
            page, "upload-record", "Wave record…", partial(_upload, visit, "record"), most_files=_MOST_RECORDS
        ),
    )
    offered = (button(page, name.rpartition(".")[0], partial(_use, visit, name)) for name in examples())
    parts = [uploads, *(refusal(page, name) for name in _UPLOADS)]
    if form.refused_file:
        parts.append(_refused_file(page, form.refused_file))
    parts += [caption("Or try an example:"), group("row wrap", *offered)]
    if given and given.name and not form.refused_file:
        parts += [settings_row(page, key) for key in HINTS[given.kind]]
    if page.settings.uses("bar.microstructure", "table"):
        parts.append(visit.needs.derive(_first_rows, page.settings))
    if not applies("bar.microstructure", page.settings):
        parts.append(button(page, "Back to the bar", form.leave_record))
    return group("stack", *parts, data_key="own-data")


def _upload(visit: Visit, kind: str, files: Files) -> None:
    _use(visit, visit.host.uploads.keep(kind, files))


def _use(visit: Visit, source: str) -> None:
    for name in _UPLOADS:
        visit.refusals.pop(name, None)
    visit.form.use_file(source)


def _refused_file(page: Page, refused: RefusedFile) -> Markup:
    """Say why a file was not used, and ask for what it lacks."""
    form = page.visit.form
    boxes = []
    for key, text in refused.hints.items():
        name = f"hint:{key}"
        parameter = PARAMETERS[key]
        try_again = partial(form.add_hint, key)
        if isinstance(parameter, Choice):
            options = {each: each for each in parameter.objects}
            boxes.append(menu(page, name, parameter.label, options, text, try_again, help=parameter.doc))
        else:
            boxes.append(
                box(name, parameter.label, text, help=parameter.doc, data_action=page.on(name, try_again))
            )
    dismiss = button(page, "Leave this file", form.leave_refused_file)
    return group(
        "stack", problem(page, refused.reason, data_reveal=True), *boxes, dismiss, data_key="refused"
    )


def _first_rows(settings: Settings) -> Markup:
    layers = table_of(settings)
    names = ("Thickness", "Modulus", "Density")
    headings = [f"{name} ({unit})" if unit else name for name, unit in zip(names, layers.units, strict=True)]
    rows = [[f"{value:.5g}" for value in row] for row in layers.rows[:_ROWS_SHOWN]]
    if layers.loss:
        headings.append("Q")
        for row, loss in zip(rows, layers.loss, strict=False):
            row.append(f"{1 / loss:.4g}" if loss else "none")
    if len(layers.rows) > _ROWS_SHOWN:
        rows.append(["…"] * len(headings))
    return table(headings, rows, "wide tight")
