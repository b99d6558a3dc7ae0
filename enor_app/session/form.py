"""A visitor's controls: what they typed, and the last valid settings that it made."""

from collections.abc import Mapping
from typing import Any

import param

from enor.data.tables import LayerTable, example_tables, read_table
from enor.errors import EnorError, SettingsError
from enor.settings import (
    PATHS,
    RECORD_DEFAULTS,
    Settings,
    applies,
    as_text,
    cautions,
    converted,
    implied,
    nearest_preset,
    require_resolvable,
    table_values,
)


class Form(param.Parameterized):
    preset = param.String()
    settings: Any = param.Parameter(doc="The last valid `Settings`.")
    entries: Any = param.Dict(doc="The text of each control.")
    faults: Any = param.Dict({}, doc="What is wrong with single entries.")
    problem = param.String(doc="Why the entries cannot be run.")
    cautions: Any = param.List()
    file_name = param.String(doc="Of the table or the record, if it was chosen on this page.")
    log: Any = param.Parameter(doc="The `WellLog` behind the layers, if it was chosen on this page.")

    def __init__(self, preset: str, changes: Mapping[str, Any]) -> None:
        settings = Settings(preset=preset)
        super().__init__(
            preset=preset, settings=settings, entries={key: as_text(each) for key, each in settings.items()}
        )
        self.values = dict(settings)  # each valid on its own
        self.enter(changes)

    def enter(self, changes: Mapping[str, Any]) -> None:
        changes = {
            key: value for key, value in changes.items() if key not in PATHS
        }  # no visitor may name or learn one
        changes = implied(self.values, changes) | changes
        texts = {key: as_text(value) for key, value in changes.items()}
        if any(
            texts.get(key, self.entries[key]) != self.entries[key] for key in ("bar.layers", "data.record")
        ):
            self.param.update(file_name="", log=None)
        faults = {key: fault for key, fault in self.faults.items() if key not in texts}
        for key, text in texts.items():
            try:
                self.values |= converted({key: changes[key] if key == "data.record" else text})
            except SettingsError as error:
                faults[key] = str(error)
        self.param.update(entries=self.entries | texts, faults=faults)
        if self.values["bar.microstructure"] == "table" and not self.values["bar.layers"]:
            name, content = next(iter(example_tables().items()))
            self.use_table(name, read_table(content, name))
        else:
            self._settle()

    def use_table(self, name: str, table: LayerTable) -> None:
        self.enter(self._with_record("") | {"bar.microstructure": "table"} | table_values(table))
        self.param.update(file_name=name, log=table.log)

    def use_record(self, name: str, record: Any) -> None:
        """Take a `WaveRecord` in place of the bar, or with "" go back to the bar."""
        self.enter(self._with_record(record))
        self.file_name = name

    def choose_preset(self, name: str) -> None:
        """Take over how a preset calibrates. The input stays, and so does an l_gp that the visitor has chosen."""
        before, preset = (self._preset(each, self.values["data.record"]) for each in (self.preset, name))
        chosen = ["model.l_gp"] * (self.values["model.l_gp"] != before["model.l_gp"])
        self.preset = name
        self.enter(
            {
                key: preset[key]
                for key in preset
                if not key.startswith(("bar.", "data.")) and key not in chosen
            }
        )

    def adopt(self, settings: Settings) -> None:
        """Take over a run's settings, under the preset that is nearest to them."""
        self.preset = nearest_preset(settings)
        self.enter(settings)

    def _with_record(self, record: Any) -> dict[str, Any]:
        """Return the changes between a bar and a record, whose defaults differ."""
        if bool(record) == bool(self.values["data.record"]):
            return {"data.record": record}
        preset = self._preset(self.preset, record)
        return {"data.record": record} | {key: preset[key] for key in RECORD_DEFAULTS}

    @staticmethod
    def _preset(name: str, record: Any) -> Settings:
        return Settings({"data.record": record}, preset=name)

    def _settle(self) -> None:
        # A disabled control cannot be mended, so its last valid value stands.
        self.problem = next((fault for key, fault in self.faults.items() if applies(key, self.entries)), "")
        try:
            settings = Settings(self.values)
            require_resolvable(settings)
            if settings != self.settings:
                self.param.update(settings=settings, cautions=cautions(settings))
        except EnorError as error:
            self.problem = self.problem or str(error)
