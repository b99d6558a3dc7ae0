"""A visitor's controls: what they typed, and the last valid settings that it made."""

from collections.abc import Mapping
from typing import Any

import param

from enor.data.tables import LayerTable, example_tables, read_table
from enor.errors import EnorError, SettingsError
from enor.settings import Settings, applies, as_text, cautions, converted, nearest_preset, require_resolvable


class Form(param.Parameterized):
    preset = param.String()
    settings: Any = param.Parameter(doc="The last valid `Settings`.")
    entries: Any = param.Dict(doc="The text of each control.")
    faults: Any = param.Dict({}, doc="What is wrong with single entries.")
    problem = param.String(doc="Why the entries cannot be run.")
    cautions: Any = param.List()
    table_name = param.String()

    def __init__(self, preset: str, changes: Mapping[str, Any]) -> None:
        settings = Settings(preset=preset)
        super().__init__(
            preset=preset, settings=settings, entries={key: as_text(each) for key, each in settings.items()}
        )
        self.values = dict(settings)  # each valid on its own
        self.enter(changes)

    def enter(self, changes: Mapping[str, Any]) -> None:
        texts = {key: as_text(value) for key, value in changes.items()}
        texts.pop("bar.table", None)  # a path, which no visitor may name or learn
        if texts.get("bar.layers", self.entries["bar.layers"]) != self.entries["bar.layers"]:
            self.table_name = ""
        faults = {key: fault for key, fault in self.faults.items() if key not in texts}
        for key, text in texts.items():
            try:
                self.values |= converted({key: text})
            except SettingsError as error:
                faults[key] = str(error)
        self.param.update(entries=self.entries | texts, faults=faults)
        if self.values["bar.microstructure"] == "table" and not self.values["bar.layers"]:
            name, content = next(iter(example_tables().items()))
            self.use_table(name, read_table(content, name))
        else:
            self._settle()

    def use_table(self, name: str, table: LayerTable) -> None:
        self.enter({"bar.microstructure": "table", "bar.layers": table.rows, "bar.layer_units": table.units})
        self.table_name = name

    def choose_preset(self, name: str) -> None:
        """Take over how a preset calibrates. The bar stays, and so does an l_gp that the visitor has chosen."""
        chosen = ["model.l_gp"] * (self.values["model.l_gp"] != Settings(preset=self.preset)["model.l_gp"])
        self.preset, preset = name, Settings(preset=name)
        self.enter({key: preset[key] for key in preset if not key.startswith("bar.") and key not in chosen})

    def adopt(self, settings: Settings) -> None:
        """Take over a run's settings, under the preset that is nearest to them."""
        self.preset = nearest_preset(settings)
        self.enter(settings)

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
