"""Reading the files that settings name. Afterwards the settings hold the layers or the record themselves."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from enor.data.records import RECORD_FILE, Hints, known_record
from enor.data.tables import LayerTable, read_table_file
from enor.errors import SettingsError
from enor.settings.declaration import PARAMETERS

PATHS = "bar.table", "data.file"
TABLE_HINTS, RECORD_HINTS = ("bar.columns", "bar.depth"), tuple(f"data.{name}" for name in Hints._fields)
OF_READING = (*PATHS, *TABLE_HINTS, *RECORD_HINTS, "bar.notes")  # once a file is read, these change nothing
# A record's defaults. The paper's constants suit the sizes of the paper's own loads.
RECORD_DEFAULTS = {
    "model.embedding": "series", "model.dispersion_error": "fitted", "model.l_gp": "auto",
    "model.epsilon": "auto", "model.ensemble": 8, "model.prior_sd": 0.02, "model.regularisation": 1e-10,
    "grid.horizon_cells": 4.0,
}  # fmt: skip
LONGER_BURN_IN = 30  # which every sampler but the usual one needs
_LONGEST_NOTES = 4000


def implied(earlier: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the choices without which `changes` would not have their plain meaning."""
    choices: dict[str, Any] = {"sampler.stop": "draws"} if "sampler.draws" in changes else {}
    if "sampler.subchain" in changes and earlier.get("sampler.base") in ("balanced", "direct"):
        choices["sampler.base"] = "random_walk"
    keys, chosen = ("sampler.method", "sampler.base", "sampler.tune"), {**earlier, **choices, **changes}
    usual = [PARAMETERS[key].default for key in keys]
    if [earlier.get(key) for key in keys] == usual != [chosen[key] for key in keys] and keys[
        -1
    ] not in changes:
        choices["sampler.tune"] = LONGER_BURN_IN
    return choices


def merged(earlier: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Put converted changes on top of others. A file that must be read again loses what was read from it."""
    values = dict(earlier) | implied(earlier, changes) | dict(changes)

    def is_stale(path: str, hints: tuple[str, ...], content: str) -> bool:
        is_new = path in changes or any(key in changes and changes[key] != earlier.get(key) for key in hints)
        return bool(is_new and values.get(path) and content not in changes)

    if is_stale("bar.table", TABLE_HINTS, "bar.layers"):
        values.pop("bar.layers", None)
    elif (
        "bar.layers" in changes
        and "bar.notes" not in changes
        and changes["bar.layers"] != earlier.get("bar.layers")
    ):
        values.pop("bar.notes", None)
        if "bar.layer_loss" not in changes:
            values.pop("bar.layer_loss", None)
    if changes.get("bar.table") and "bar.microstructure" not in changes:
        values["bar.microstructure"] = "table"
    if is_stale("data.file", RECORD_HINTS, "data.record"):
        values.pop("data.record", None)
    elif earlier.get("data.record") or earlier.get("data.file"):
        leaves = changes.get("bar.table") or changes.get("data.file") == ()
        if leaves and not changes.get("data.record"):
            values |= {"data.file": (), "data.record": ""}
    return values


def with_files_read(values: dict[str, Any]) -> dict[str, Any]:
    """Add the layers and the record, if the values name their files and do not hold them already."""
    whole = {key: values.get(key, PARAMETERS[key].default) for key in OF_READING}
    if whole["bar.table"] and "bar.layers" not in values:
        values = values | table_values(read_table_file(Path(whole["bar.table"]), *table_hints(whole)))
    if whole["data.file"] and not values.get("data.record"):
        from enor.data.records.reading import read_record_files  # SciPy and pandas are slow to import

        values = values | {"data.record": read_record_files(_split(whole["data.file"]), record_hints(whole))}
    return values


def table_hints(values: Mapping[str, Any]) -> tuple[str, Any]:
    return values["bar.columns"], None if values["bar.depth"] == "longest" else values["bar.depth"]


def record_hints(values: Mapping[str, Any]) -> Hints:
    return Hints(*(values[key] for key in RECORD_HINTS))


def table_values(table: LayerTable) -> dict[str, Any]:
    notes = "".join(c if c.isprintable() else " " for c in " ".join(table.notes))[:_LONGEST_NOTES]
    return {
        "bar.layers": table.rows,
        "bar.layer_loss": table.loss,
        "bar.layer_units": table.units,
        "bar.notes": notes,
    }


def found_from(folder: Path, changes: dict[str, Any]) -> dict[str, Any]:
    """Find what settings that are stored in `folder` refer to: paths are relative to it, and it has their record."""
    changes = dict(changes)
    if isinstance(table := changes.get("bar.table"), str) and table and not changes.get("bar.layers"):
        changes["bar.table"] = str(folder / table)
        changes.pop("bar.layers", None)
    if isinstance(digest := changes.get("data.record"), str) and digest:
        changes.setdefault("data.method", "windows")  # the only one before format 7
        if record := known_record(digest) or _stored_record(folder / RECORD_FILE, digest):
            return changes | {"data.record": record}
        if not changes.get("data.file"):
            raise SettingsError(f"These settings need their {RECORD_FILE} in {folder}. Or set data.file.")
        del changes["data.record"]
    files = changes.get("data.file")
    if files and isinstance(files := [files] if isinstance(files, str) else files, list):
        changes["data.file"] = [str(folder / each) if isinstance(each, str) else each for each in files]
    return changes


def _stored_record(path: Path, digest: str) -> Any:
    from enor.data.records.storage import load_record

    if not path.is_file():
        return None
    if (record := load_record(path)).digest != digest:
        raise SettingsError(f"{path} is not the record that these settings were made with.")
    return record


def _split(paths: tuple[str, ...]) -> list[str]:
    """Split a list that was typed as one text, such as `a.nc,b.nc`, unless a file has that very name."""
    if len(paths) > 1 or os.path.lexists(paths[0]):
        return list(paths)
    return [each.strip(" \"'") for each in paths[0].strip("[]").split(",") if each.strip()] or list(paths)
