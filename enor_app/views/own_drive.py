"""What a gauge reads when the bar's end is moved: by a tone burst, by a pulse, or as a visitor's file says."""

import re
from functools import partial

from markupsafe import Markup

from enor.data.drive import Drive, read_drive
from enor.data.tables import MAX_TABLE_BYTES
from enor.errors import EnorError, SettingsError
from enor.results import QUANTITIES, Run
from enor.settings import scales_of, usual_drive
from enor.text.wording import with_unit
from enor_app.reporting.markup import group, joined, note, tag
from enor_app.server.upload_store import Files
from enor_app.session import downloads
from enor_app.session.own_drive import BURST, PULSE, DriveChoice, drive_of, predicted, usual_end
from enor_app.session.visit import Visit
from enor_app.views.card import card
from enor_app.views.controls import button, menu, picker, problem, refusal, text_box, upload_button
from enor_app.views.page import Card, Page

_HEADING = tag("h3", "What will a gauge read?")
_SHAPES = {"": "Choose…", BURST: "Tone burst", PULSE: "Pulse"}
_OPTIONS = re.compile("--(column|sensitivity)")
_HELP = {
    "column": "The heading or the number of the file's column that holds the drive.",
    "sensitivity": "What that column's unit stands for, if it is no velocity. An example is 125 mm/s/V.",
    "at": "The gauge's distance from the driven end.",
}


def own_drive(page: Page) -> Markup:
    visit, run = page.visit, page.result.run
    if run is None or run.summary["status"] != "finished":
        words = "Once a run has finished, you can move the bar's end here, and see the signal at any place."
        return group("stack panel", _HEADING, note(words))
    choice = DriveChoice.of(page.picks, run.settings)
    words = "Choose how the bar's left end moves, or upload a file of its velocity against time."
    opening = [_HEADING, note(words), _drive_controls(page, run, choice), refusal(page, "upload-drive")]
    if not choice.drive:
        return group("stack panel", *opening)
    try:
        drive = visit.needs.derive(drive_of, visit.host, run.settings, choice)
    except EnorError as error:
        return group("stack panel", *opening, _problem(page, str(error)))
    return _gauge(page, run, drive, opening)


def _drive_controls(page: Page, run: Run, choice: DriveChoice) -> Markup:
    visit, scales = page.visit, scales_of(run.settings)
    drives = _SHAPES | ({choice.drive: "Your file"} if choice.is_upload else {})
    controls = [menu(page, "drive", "Drive", drives, choice.drive, lambda name: visit.pick(drive=name))]
    if choice.drive == BURST:
        controls.append(_box(page, "burst", "Burst's frequency", choice.burst, scales.shown(0, -1)[1]))
    elif choice.drive == PULSE:
        controls.append(_box(page, "pulse", "Pulse's duration", choice.pulse, scales.shown(0, 1)[1]))
    elif choice.is_upload:
        controls.append(_box(page, "column", "Column", choice.column))
        controls.append(_box(page, "sensitivity", "Sensitivity", choice.sensitivity))
    upload = upload_button(page, "upload-drive", "Your own drive…", partial(_use, visit), MAX_TABLE_BYTES)
    return group("row wrap tools", *controls, upload)


def _gauge(page: Page, run: Run, drive: Drive, opening: list[Markup]) -> Markup:
    scales = scales_of(run.settings)
    at = page.picks.get("at") or scales.text(usual_drive(run.settings).place, 1, 0, 2)
    until = page.picks.get("until") or usual_end(run.settings, drive)
    quantity = picker(page, "quantity", "Quantity", QUANTITIES, usual=QUANTITIES.index("velocity"))
    tools = [
        _box(page, "at", "Gauge at", at, scales.shown(1, 0)[1]),
        quantity.menu,
        _box(page, "until", "Until", until, scales.shown(0, 1)[1]),
    ]
    signal = page.visit.needs.compute((predicted, run, drive, until, at, quantity.value))
    waves = page.visit.needs.compute((predicted, run, drive, until, None, "displacement"))
    subject = f"{hash(drive)} {until}"
    cards = []
    for name, title, work, own_subject in (
        ("gauge", "The gauge", signal, f"{subject} {at} {quantity.value}"),
        ("driven", "The bar", waves, subject),
    ):
        if work.value is not None:
            shown = Card(page.chart(name, work.value, scales), subject=own_subject)
            cards.append(card(page, name, shown, kind="tall"))
        elif not work.problem:
            cards.append(card(page, name, Card(None, "Predicting…", title=title), kind="tall"))
    if signal.value is not None:
        tools.append(button(page, "Signal (CSV)", partial(downloads.signal_file, signal.value)))
    if waves.value is not None:
        tools.append(button(page, "All times (netCDF)", partial(downloads.waves_file, waves.value)))
    fault = _problem(page, signal.problem or waves.problem)
    controls = group("stack panel", *opening, group("row wrap tools", *tools), fault)
    return joined([controls, group("cards", *cards, data_key="own-drive")])


def _box(page: Page, name: str, label: str, text: str, unit: str = "") -> Markup:
    """The pick keeps the unit, since a plain number in a link is in SI."""

    def enter(typed: str) -> None:
        page.visit.pick(**{name: with_unit(typed.strip(), unit)})

    shown = text.removesuffix(f" {unit}") if unit else text
    return text_box(page, name, f"{label} ({unit})" if unit else label, shown, enter, _HELP.get(name, ""))


def _problem(page: Page, sentence: str) -> Markup:
    return problem(page, _OPTIONS.sub(lambda option: f"“{option[1].capitalize()}”", sentence))


def _use(visit: Visit, files: Files) -> None:
    """A refused file leaves the last one in place, unless the boxes can answer what it asks."""
    name, content = files[0]
    try:
        read_drive(content, name)
    except SettingsError as error:
        if not _OPTIONS.search(str(error)):
            raise
    visit.pick(drive=visit.host.uploads.keep("drive", files), column="", sensitivity="")
