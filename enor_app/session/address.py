"""A visitor's state as the query of the page's address, and back."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from enor.errors import EnorError
from enor.results import RECIPE, Run, Sweep
from enor.settings import (
    OF_READING,
    PARAMETERS,
    PATHS,
    Settings,
    as_text,
    converted,
    implied,
    preset_for,
    require_resolvable,
)
from enor_app.server.caching import cached_with_settings
from enor_app.server.host import Host
from enor_app.server.previews import first_screen
from enor_app.session import edits
from enor_app.session.inputs import CONTENTS, HINTS, Input, input_of_run, read_input
from enor_app.session.state import PICKS, TABS, Choices, State, View

_LONGEST_TABLE = 2000  # characters; a shorter table stands in the address, and so opens on any server
_LONGEST_PICK = 500


def address_of(state: State) -> str:
    view = state.view
    shown = {
        "run": view.run,
        "sweep": view.sweep,
        "tab": "" if view.tab == TABS[0] else view.tab,
        "published": "on" if view.shows_published else "",
        "lesson": view.lesson,
        "trying": "on" if view.is_trying else "",
        "before_tour": view.before_tour,
        **view.picks,
        "theme": "dark" if view.is_dark else "",
    }
    arguments = _arguments_of(state.choices) | {name: text for name, text in shown.items() if text}
    return "?" + urlencode(arguments, safe=",:")


def read_address(host: Host, query: str) -> tuple[State, list[str]]:
    """Return the state that the valid part of a query gives, and a sentence for each other part."""
    arguments = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True, errors="replace"))
    problems: list[str] = []
    stored = {}
    for name, kind in (("run", Run), ("sweep", Sweep)):
        try:
            if key := arguments.get(name):
                stored[name] = key, _settings_of(host, key, kind)
        except EnorError as error:
            problems.append(str(error))
    view = View(
        tab=arguments["tab"] if arguments.get("tab") in TABS else TABS[0],
        is_dark=arguments.get("theme") == "dark",
        shows_published=arguments.get("published") == "on",
        run=arguments["run"] if "run" in stored else "",
        sweep=arguments["sweep"] if "sweep" in stored else "",
        lesson=arguments.get("lesson", "")[:_LONGEST_PICK],
        is_trying=arguments.get("trying") == "on",
        before_tour=arguments.get("before_tour", ""),
        picks={name: arguments[name][:_LONGEST_PICK] for name in PICKS if arguments.get(name)},
    )
    linked = next(iter(stored.values()), None)
    if any("." in name or name in ("preset", "input", "controls") for name in arguments):
        choices = _read_choices(host, arguments, linked, problems)
    elif linked:
        choices = edits.adopted(linked[1], input_of_run(host, *linked))
    else:
        choices = Choices(RECIPE, first_screen())
    return State(choices, view), problems


def _arguments_of(choices: Choices) -> dict[str, str]:
    settings = choices.settings
    preset = _preset_of(settings, choices.preset)
    changes = {
        key: value
        for key, value in settings.items()
        if value != preset[key] or (key == edits.L_GP and choices.has_own_l_gp)
    }
    changes |= {key: settings[key] for key in implied(preset, changes)}
    texts = {key: as_text(value) for key, value in changes.items() if key != "bar.notes"}
    if choices.input is not None:
        if len(texts.get("bar.layers", "")) > _LONGEST_TABLE:
            texts = {key: text for key, text in texts.items() if key not in CONTENTS}
        texts["input"] = choices.input.source
    elif settings["data.record"]:
        texts["data.record"] = as_text(settings["data.record"])
    # An address that names nothing opens the first screen, and not the default preset.
    return texts if texts and choices.preset == "default" else {"preset": choices.preset} | texts


@cached_with_settings
def _preset_of(settings: Settings, preset: str) -> Settings:
    return preset_for(preset, settings)


def _settings_of(host: Host, key: str, kind: type[Run | Sweep]) -> Settings:
    job = host.jobs.job(key)
    result = job.result if job else host.runs.load(key)
    if not isinstance(result, kind):
        raise EnorError(f"The link names something that is not a {kind.__name__.lower()}.")
    return result.settings


def _read_choices(
    host: Host, arguments: Mapping[str, str], linked: tuple[str, Settings] | None, problems: list[str]
) -> Choices:
    preset = arguments.get("preset", "default")
    try:
        Settings(preset=preset)
    except EnorError as error:
        preset = "default"
        problems.append(str(error))
    changes = _valid_changes(arguments, problems)
    given = _read_input(host, arguments, changes, linked, problems)
    if given is not None:
        changes |= given.values
    else:
        changes = {key: value for key, value in changes.items() if key not in OF_READING}
    if changes.get("bar.microstructure") == "table" and not changes.get("bar.layers"):
        del changes["bar.microstructure"]
        problems.append("It holds no layer table that this server knows; upload the table.")
    try:
        settings = Settings(changes, preset=preset)
        require_resolvable(settings)
    except EnorError as error:
        problems.append(f"Its settings do not go together. {error}")
        return Choices(preset, Settings(preset=preset))
    return Choices(preset, settings, given, edits.L_GP in changes)


def _valid_changes(arguments: Mapping[str, str], problems: list[str]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for key, text in arguments.items():
        if key in PATHS:
            problems.append(f"{key} cannot be given in a link; upload the file.")
        elif "." in key and key != "bar.notes":
            try:
                changes |= converted({key: text})
            except EnorError as error:
                is_record = key == "data.record"
                problems.append(
                    "This server no longer has its record; upload it." if is_record else str(error)
                )
    return changes


def _read_input(
    host: Host,
    arguments: Mapping[str, str],
    changes: Mapping[str, Any],
    linked: tuple[str, Settings] | None,
    problems: list[str],
) -> Input | None:
    """Return the file that the address names. If that is gone, the linked run may have its contents."""
    has_contents = "bar.layers" in changes or "data.record" in changes
    problem = ""
    candidates: list[Input | None] = []
    if "input" in arguments:
        hints = {key: changes.get(key, PARAMETERS[key].default) for keys in HINTS.values() for key in keys}
        try:
            candidates.append(read_input(host, arguments["input"], hints))
        except EnorError as error:
            problem = str(error)
    if linked and not candidates and (problem or "table" in arguments or "data.record" in changes):
        candidates.append(input_of_run(host, *linked))
    without_contents = {key: PARAMETERS[key].default for key in CONTENTS}
    for given in filter(None, candidates):
        if not has_contents or given.agrees_with(without_contents | dict(changes)):
            return given
    if problem and not has_contents:
        problems.append(problem)
    return None
