"""The files that layers and records come from: uploads, the examples, and stored runs."""

import contextlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

from cachetools import cached

from enor.data.records.reading import example_records, read_record
from enor.data.tables import example_tables, read_table
from enor.errors import EnorError
from enor.settings import RECORD_HINTS, TABLE_HINTS, Settings, record_hints, table_hints, table_values
from enor_app.server.host import Host
from enor_app.server.upload_store import Files

HINTS = {"table": TABLE_HINTS, "record": RECORD_HINTS}  # the settings that say how each kind of file is read
CONTENTS = (
    "bar.layers",
    "bar.layer_loss",
    "bar.layer_units",
    "bar.notes",
    "data.record",
)  # the settings that a file gives
_OF_A_RUN = "run:"
_LONGEST_NAME = 80


@dataclass(frozen=True)
class Input:
    """A file as it was read. Its `source` is an upload's name, an example's, or `run:` and a run's key."""

    source: str
    kind: str
    values: Mapping[str, Any] = field(compare=False)  # the settings that it gives
    name: str = ""  # empty if only a run's copy of its contents is left
    log: Any = field(default=None, compare=False)  # the `WellLog`, if it is one

    def agrees_with(self, settings: Mapping[str, Any]) -> bool:
        keys = ("bar.layers", "bar.layer_loss") if self.kind == "table" else ("data.record",)
        return all(self.values[key] == settings[key] for key in keys)


@cache
def examples() -> dict[str, tuple[str, bytes]]:
    """Return the kind and the content of each example file, by its name."""
    tables = {name: ("table", content) for name, content in example_tables().items()}
    return tables | {name: ("record", content) for name, content in example_records().items()}


def kind_of(source: str) -> str:
    return examples()[source][0] if source in examples() else source.partition("-")[0]


def read_input(host: Host, source: str, hints: Mapping[str, Any]) -> Input:
    """Read a file. `hints` has a value for each setting in `HINTS`."""
    if source.startswith(_OF_A_RUN):
        return _copy_in_run(source, host.runs.load(source.removeprefix(_OF_A_RUN)).settings)
    if kind_of(source) not in HINTS:
        raise EnorError("This server has no input of that name; upload the file.")
    return _read(host, source, tuple((key, hints[key]) for key in HINTS[kind_of(source)]))


def input_of_run(host: Host, key: str, settings: Settings) -> Input | None:
    """Return the file that a stored run or sweep was made from, or else its own copy of the contents."""
    if not (settings["data.record"] or settings.uses("bar.microstructure", "table")):
        return None
    with contextlib.suppress(EnorError):  # the file may have been removed
        found = read_input(host, host.runs.labels(key).upload, settings)
        if found.agrees_with(settings):
            return found
    return _copy_in_run(_OF_A_RUN + key, settings)


def _copy_in_run(source: str, settings: Settings) -> Input:
    kind = "record" if settings["data.record"] else "table"
    return Input(source, kind, {key: settings[key] for key in CONTENTS})


@cached(WeakValueDictionary(), condition=threading.Condition())
def _read(host: Host, source: str, hints: tuple[tuple[str, Any], ...]) -> Input:
    files: Files = [(source, examples()[source][1])] if source in examples() else host.uploads.read(source)
    name = ", ".join(name for name, _ in files)[:_LONGEST_NAME]
    if kind_of(source) == "record":
        record = read_record(files, record_hints(dict(hints)))
        return Input(source, "record", dict(hints) | {"data.record": record}, name)
    file_name, content = files[0]
    table = read_table(content, file_name, *table_hints(dict(hints)))
    return Input(source, "table", dict(hints) | table_values(table), name, table.log)
