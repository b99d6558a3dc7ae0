"""Options that several commands share."""

import argparse
from pathlib import Path
from typing import Any

from enor.errors import SettingsError
from enor.settings import Settings, preset_names
from enor.settings.values import preset_changes, read_changes


class _InOrder(argparse.Action):
    """Keeps the file, presets and single settings in one list, since later ones win."""

    def __call__(
        self, parser: Any, namespace: Any, value: Any, option_string: str | None = None
    ) -> None:
        if value is not None:
            namespace.sources = [*namespace.sources, (self.dest, value)]


def add_settings_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(sources=[])
    group = parser.add_argument_group("settings (later ones win; `enor settings` lists the keys)")
    group.add_argument(
        "file", nargs="?", action=_InOrder, metavar="FILE.toml", help="a settings file"
    )
    group.add_argument("--preset", action=_InOrder, metavar="NAME", help=", ".join(preset_names()))
    group.add_argument(
        "--set", action=_InOrder, metavar="KEY=VALUE", help="one setting; may be repeated"
    )


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, metavar="N", help="worker processes (default: all cores)"
    )


def settings_from(options: argparse.Namespace) -> Settings:
    changes: dict[str, Any] = {}
    for kind, text in options.sources:
        if kind == "file":
            changes |= read_changes(Path(text))
        elif kind == "preset":
            changes |= preset_changes(text)
        else:
            key, equals, value = text.partition("=")
            if not equals:
                raise SettingsError(
                    f"--set needs KEY=VALUE, as in --set model.l_gp=2.5, not {text!r}."
                )
            changes[key.strip()] = value.strip().strip("\"'")
    return Settings(changes)
