"""The buttons and the settings."""

from collections.abc import Callable, Iterable
from functools import cache, partial

from markupsafe import Markup

from enor.settings import OF_READING, PARAMETERS, SECTIONS, preset_description, preset_names, scales_of
from enor_app.reporting.markup import caption, group, joined, tag
from enor_app.session.inputs import CONTENTS
from enor_app.views.controls import button, menu
from enor_app.views.job_controls import pause_and_stop, run_button
from enor_app.views.own_data import own_data
from enor_app.views.page import Page
from enor_app.views.setting_controls import settings_row
from enor_app.views.sharing import sharing

# Rows of the settings that are always in view; every other declared one goes under Advanced.
_ERROR = [["model.error"], ["model.l_gp"]]
_BAR = [["bar.microstructure", "bar.seed"], ["bar.disorder"], ["bar.e2"], ["bar.q1", "bar.q2"]]
_TABLE = [_BAR[0], ["bar.tolerance"]]  # a table has its own moduli and loss
_SAMPLER = [
    ["sampler.method", "sampler.coarse"],
    ["sampler.base", "sampler.subchain"],
    ["sampler.chains", "sampler.tune"],
    ["sampler.stop", "sampler.draws"],
]
_NOT_ADVANCED = {*OF_READING, *CONTENTS, *(key for row in _ERROR + _BAR + _TABLE + _SAMPLER for key in row)}
_PRESET_HELP = (
    "A named set of settings for learning the model. Your bar stays, as does an l_gp that you chose."
)


def sidebar(page: Page) -> Markup:
    visit = page.visit
    form = visit.form
    going = [page.result.watched] if page.result.is_live else visit.results.going()
    names, descriptions = _presets()
    preset = form.choices.preset
    length = scales_of(form.settings).text(form.settings.number("bar.length"), 1, 0, 4)
    return joined(
        [
            group(
                "row equal main-buttons", run_button(page), *pause_and_stop(page, going[0] if going else None)
            ),
            group(
                "row",
                menu(page, "preset", "Preset", names, preset, form.choose_preset, help=_PRESET_HELP),
                button(
                    page, "Undo", form.undo, form.can_undo, title="Take back the last change of the settings"
                ),
            ),
            caption(descriptions[preset]),
            _section(page, "The model error", _ERROR),
            caption(
                "A short l_gp lets the model's error change from layer to layer; "
                f"a long one makes it alike along the whole training bar, of length L = {length}."
            ),
            _section(page, "The bar", _TABLE if form.settings.uses("bar.microstructure", "table") else _BAR),
            _section(page, "The sampler", _SAMPLER),
            _heading("Your own data"),
            own_data(page),
            _fold(page, "Advanced", _advanced),
            _fold(page, "Save and share", sharing),
        ]
    )


@cache
def _presets() -> tuple[dict[str, str], dict[str, str]]:
    return {name: name for name in preset_names()}, {
        name: preset_description(name) for name in preset_names()
    }


def _heading(title: str) -> Markup:
    return tag("h2", title, class_="heading")


def _section(page: Page, title: str, rows: Iterable[list[str]]) -> Markup:
    return joined([_heading(title), *(settings_row(page, *keys) for keys in rows)])


def _fold(page: Page, title: str, content: Callable[[Page], Markup]) -> Markup:
    """What is folded away is not built, since most visitors never look."""
    unfolded = page.visit.unfolded
    is_open = title in unfolded
    toggle = partial(unfolded.symmetric_difference_update, {title})
    head = button(page, title, toggle, kind="fold", aria_expanded=str(is_open).lower())
    return group("stack", head, content(page) if is_open else "", data_key=title)


def _advanced(page: Page) -> Markup:
    sections = []
    for name, section in SECTIONS.items():
        if rows := [[key] for key in PARAMETERS if key.startswith(f"{name}.") and key not in _NOT_ADVANCED]:
            sections.append(_section(page, section.title, rows))
    return joined(sections)
