"""Predicting the waves of a visitor's own velocity of the bar's end."""

from functools import partial

from markupsafe import Markup

from enor.data.drive import read_drive
from enor.data.tables import MAX_TABLE_BYTES
from enor.settings import scales_of, usual_drive_time
from enor_app.reporting.markup import group, note
from enor_app.server.upload_store import Files
from enor_app.session import downloads
from enor_app.session.visit import Visit
from enor_app.views.card import card
from enor_app.views.controls import button, problem, refusal, text_box, upload_button
from enor_app.views.page import Card, Page


def own_drive(page: Page) -> Markup:
    visit = page.visit
    run = page.result.run
    if run is None or run.summary["status"] != "finished":
        return group(
            "panel", note("Once a run has finished, it can predict the waves of your own drive here.")
        )
    scales = scales_of(run.settings)
    words = "Upload two columns, time and the left end's velocity, to predict their waves."
    until = page.picks.get("until") or scales.text(usual_drive_time(run.settings), 0, 1)
    tools = [
        upload_button(page, "upload-drive", "Your own drive…", partial(_use, visit), MAX_TABLE_BYTES),
        text_box(page, "until", "Until", until, lambda text: visit.pick(until=text.strip())),
    ]
    below = [refusal(page, "upload-drive")]
    if upload := page.picks.get("drive"):
        work = visit.needs.compute((downloads.driven_waves, visit.host, run, upload, until))
        if work.problem:
            below.append(problem(page, work.problem))
        elif work.value is None:
            below.append(card(page, "driven", Card(None, "Predicting…", title="Your drive"), kind="tall"))
        else:
            tools.append(button(page, "All times (netCDF)", partial(downloads.waves_file, work.value)))
            shown = Card(page.chart("driven", work.value, scales), subject=upload + until)
            below.append(card(page, "driven", shown, kind="tall"))
    units = " Plain numbers are seconds and m/s." if scales.is_si else ""
    return group("stack panel", note(words, units), group("row wrap tools", *tools), *below)


def _use(visit: Visit, files: Files) -> None:
    name, content = files[0]
    read_drive(content, name)  # so that a refused file leaves the last one in place
    visit.pick(drive=visit.host.uploads.keep("drive", files))
