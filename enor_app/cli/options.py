"""Options that several commands share."""

import argparse
import contextlib
import itertools
import sys
import time
from pathlib import Path
from typing import Any

from enor.errors import EnorError, SettingsError
from enor.settings import (
    Settings,
    applies,
    converted,
    merged,
    migrated,
    preset_changes,
    preset_names,
    read_changes,
    what_was_read,
)
from enor_app.reporting.descriptions import main_choices
from enor_app.reporting.file_names import file_name
from enor_app.server.options import ServerOptions


class _InOrder(argparse.Action):
    """Keeps the file, presets and single settings in one list, since later ones win."""

    def __call__(self, parser: Any, namespace: Any, value: Any, option_string: str | None = None) -> None:
        if value is not None:
            namespace.sources = [*namespace.sources, (self.dest, value)]


def add_settings_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(sources=[])
    group = parser.add_argument_group(
        "settings", "If two disagree, the later one wins. `enor settings` lists all keys."
    )
    group.add_argument(
        "file",
        nargs="?",
        action=_InOrder,
        metavar="FILE.toml",
        help="a settings file, or the settings.zip of a record",
    )
    group.add_argument(
        "--preset",
        action=_InOrder,
        metavar="NAME",
        help=f"a named set of settings: {', '.join(preset_names())}",
    )
    group.add_argument(
        "--set", action=_InOrder, metavar="KEY=VALUE", help="change one setting; may be repeated"
    )


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, metavar="N", help="how many processes to use (default: one for each core)"
    )
    add_scheduler_option(parser)


def add_scheduler_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="compute on this Dask cluster, and not on this machine"
    )


def add_out_folder(parser: argparse.ArgumentParser, help_text: str) -> None:
    help_text += " (default: a new one where `enor serve` looks for runs)"
    parser.add_argument("--out", type=Path, metavar="DIR", help=help_text)


def out_folder(options: argparse.Namespace, settings: Settings, is_sweep: bool = False) -> Path:
    """Return the folder of `--out`, or else make one that is named after the settings and the time."""
    if options.out is not None:
        return Path(options.out)
    name = file_name(
        " ".join(main_choices(settings, is_sweep)).replace("=", ""), time.strftime("-%Y%m%d-%H%M%S")
    )
    for number in itertools.count(1):
        folder = ServerOptions.current().runs / (name if number == 1 else f"{name}-{number}")
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with contextlib.suppress(FileExistsError):  # another run began in the same second
                folder.mkdir()
                break
        except OSError as error:
            raise EnorError(
                f"Cannot make a folder in {folder.parent}: {error.strerror}. Give --out."
            ) from None
    print(f"Writing to {folder}.", file=sys.stderr)
    return folder


def settings_from(options: argparse.Namespace, is_sweep: bool = False) -> Settings:
    changes: dict[str, Any] = {}
    named: list[str] = []
    typed: dict[str, Any] = {}  # by neighbouring --set options, whose order must not matter
    for kind, text in options.sources:
        if kind in ("file", "preset"):
            typed = {}
        if kind == "file":
            changes = merged(changes, migrated(converted(read_changes(Path(text)))))
        elif kind == "preset":
            changes |= preset_changes(text)
        else:
            key, equals, value = text.partition("=")
            if not equals:
                raise SettingsError(f"--set needs KEY=VALUE, as in --set model.l_gp=2.5, not {text!r}.")
            typed |= converted({key.strip(): value.strip().strip("\"'")})
            changes = merged(changes, typed)
            named.append(key.strip())
    settings = Settings(changes)
    describe(settings, is_sweep)
    for key in dict.fromkeys(named):
        if not applies(key, settings):
            print(f"Warning: {key} has no effect with these settings.", file=sys.stderr)
    return settings


def describe(settings: Settings, is_sweep: bool = False) -> None:
    for sentence in what_was_read(settings, is_sweep):
        print(sentence, file=sys.stderr)
