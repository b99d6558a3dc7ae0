"""`Settings`: one validated, immutable value for every declared key."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import tomli_w

from enor.errors import SettingsError
from enor.settings.consistency import check_consistency
from enor.settings.declaration import PARAMETERS
from enor.settings.effect import applies
from enor.settings.inputs import OF_READING, RECORD_DEFAULTS, found_from, implied, merged, with_files_read
from enor.settings.kinds import as_text
from enor.settings.migration import migrated
from enor.settings.packed import unpacked
from enor.settings.physical import SettingUnits
from enor.settings.scaling import RecordScaling, Scaling, scaling_of
from enor.text.scales import Scales

_MAX_FILE_BYTES = 5_000_000
# tomllib's time and memory grow with the square of a key's parts.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){50}""")
_PRESETS = files("enor_assets") / "presets"


class Settings(Mapping[str, Any]):
    """A validated, immutable value for every setting: a preset, with changes on top.

    It reads as a mapping from dotted keys. `enor settings` lists them all.

    Parameters
    ----------
    changes : mapping, optional
        Values by dotted key, or nested by section as in a TOML file. If the input has units, a length,
        a time or a frequency may have one too, as in "250 mm".
    preset : str, default "default"
        One of "default", "quick", "paper" and "long-range".

    Raises
    ------
    SettingsError
        If a key is unknown, or a value is not allowed. The message names it.

    Examples
    --------
    >>> enor.Settings({"model.l_gp": 2.5}, preset="quick")["model.l_gp"]
    2.5
    """

    _hash: int | None

    def __init__(self, changes: Mapping[str, Any] | None = None, *, preset: str = "default") -> None:
        values = {key: parameter.default for key, parameter in PARAMETERS.items()}
        own = with_files_read(merged({}, migrated(converted(changes or {}))))
        values |= (RECORD_DEFAULTS if own.get("data.record") else {}) | converted(preset_changes(preset))
        values |= implied(values, own) | own
        self._scaling = RecordScaling(values["data.record"]) if values["data.record"] else scaling_of(values)
        self._values = SettingUnits(values, self._scaling).resolved()
        self._hash = None
        check_consistency(self._values, self._scaling)

    @classmethod
    def from_file(cls, path: str | Path) -> "Settings":
        """Read settings from a TOML file. Those that it leaves out keep their defaults.

        Parameters
        ----------
        path : str or Path
            The file, such as the `settings.toml` of a run, or the `settings.zip` that the page gives for a record.

        Examples
        --------
        >>> enor.Settings.from_file(run.folder / "settings.toml") == run.settings
        True
        """
        return cls(read_changes(Path(path)))

    def replace(self, changes: Mapping[str, Any]) -> "Settings":
        """Return a copy with some settings changed.

        Parameters
        ----------
        changes : mapping
            Values by dotted key, or nested by section.

        Examples
        --------
        >>> enor.Settings().replace({"bar": {"e2": 0.16}})["bar.e2"]
        0.16
        """
        changes = converted(changes)
        if not self["data.record"] and (changes.get("data.record") or changes.get("data.file")):
            changes = record_defaults(self) | changes
        return Settings(merged(self._values, changes))

    def number(self, key: str) -> Any:
        """Return a setting's value, with "auto" worked out for this bar.

        Parameters
        ----------
        key : str
            A dotted key.

        Examples
        --------
        >>> enor.Settings().number("grid.dx")
        0.05
        """
        return self._scaling.automatic(self._values).get(key, self._values[key])

    def uses(self, key: str, value: str) -> bool:
        """Tell whether a setting has this value, and has any effect given the others.

        Parameters
        ----------
        key : str
            A dotted key.
        value : str
            One of its choices.

        Examples
        --------
        >>> enor.Settings({"sampler.method": "single"}).uses("sampler.coarse", "quadratic")
        False
        """
        return self._values[key] == value and applies(key, self._values)

    def to_toml(self) -> str:
        """Return every setting as the text of a TOML file.

        Examples
        --------
        >>> enor.Settings().to_toml().splitlines()[:2]
        ['[bar]', 'microstructure = "periodic"']
        """
        sections: dict[str, dict[str, Any]] = {}
        for key, value in stored_values(self).items():
            section, name = key.split(".")
            sections.setdefault(section, {})[name] = value
        return tomli_w.dumps(sections)

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        # Far faster than a mapping's, and the page's caches compare settings all the time.
        return self._values == other._values if isinstance(other, Settings) else super().__eq__(other)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(tuple(self._values.values()))
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_hash": None}  # strings hash differently in each process

    def __repr__(self) -> str:
        changes = {key: value for key, value in self.items() if value != PARAMETERS[key].default}
        return f"Settings({changes!r})"


def scaling(settings: Settings) -> Scaling | RecordScaling:
    return settings._scaling


def units_of(settings: Settings) -> SettingUnits:
    return SettingUnits(settings._values, settings._scaling)


def stored_values(settings: Settings) -> dict[str, Any]:
    """Return the values as TOML and JSON can hold them."""
    return dict(settings) | {key: str(settings[key]) for key in ("data.record", "model.own_error")}


def record_defaults(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the changes that come with a record: its own defaults, for settings that are still at the bars'."""
    return {key: value for key, value in RECORD_DEFAULTS.items() if values[key] == PARAMETERS[key].default}


def scaled(name: str, text: str, scales: Scales, length: int, time: int, bare: float = 1.0) -> float:
    """Read a quantity as `Scales.read` does. A refusal starts with its `name`."""
    try:
        return scales.read(text, length, time, bare)
    except ValueError as error:
        raise SettingsError(f"{name}: {error}") from None


def differences(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    """Return the keys that make two settings give different runs."""
    differing = [key for key in first if first[key] != second[key] and key not in OF_READING]
    return [key for key in differing if applies(key, first)]


def departures_from(preset: str, settings: Settings) -> dict[str, str]:
    """Return the settings that differ from a preset, as text."""
    base = _preset(preset)
    changes = {key: value for key, value in settings.items() if value != base[key] and key not in OF_READING}
    changes |= {key: settings[key] for key in implied(base, changes)}
    return {key: as_text(value) for key, value in changes.items()}


def preset_for(name: str, values: Mapping[str, Any]) -> Settings:
    """Return a preset as it is for the input of these settings: a record has defaults of its own."""
    return (
        Settings({"data.record": record}, preset=name) if (record := values["data.record"]) else _preset(name)
    )


def nearest_preset(settings: Settings) -> str:
    def distance(name: str) -> int:
        base = preset_for(name, settings)
        return sum(value != base[key] for key, value in settings.items() if key not in OF_READING)

    return min(preset_names(), key=distance)


def preset_names() -> list[str]:
    names = sorted(entry.name.removesuffix(".toml") for entry in _PRESETS.iterdir())
    return sorted(names, key=lambda name: name != "default")


def preset_changes(name: str) -> dict[str, Any]:
    return _flattened(tomllib.loads(_preset_text(name)))


def preset_description(name: str) -> str:
    """Return the comment on the preset file's first line."""
    return _preset_text(name).splitlines()[0].removeprefix("# ")


def read_changes(path: Path) -> dict[str, Any]:
    """Return the settings that a TOML file names. Paths are relative to the file."""
    path = unpacked(path)
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_FILE_BYTES + 1)
    except OSError as error:
        raise SettingsError(f"Cannot read the settings file {path}: {error.strerror}.") from None
    if len(content) > _MAX_FILE_BYTES:
        raise SettingsError(f"{path} is larger than a settings file may be (5 MB).")
    try:
        text = re.sub(r"\r\n?", "\n", _decoded(content))
        if _LONG_KEY.search(text):
            raise ValueError("a key has too many dots")
        changes = _flattened(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"{path} is not valid TOML: {error}.{_hint(content)}") from None
    return found_from(path.parent, changes)


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if b"\0" in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le")
    try:
        return content.decode("utf-8-sig").replace("\xa0", " ")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace").replace("\xa0", " ")


def _hint(content: bytes) -> str:
    text = content.decode(errors="ignore").replace("\0", "")
    if re.search(r"=\s*\d+,\d", text):
        return " Write numbers with a decimal point, as in 0.5."
    if re.search(r"=\s*[A-Za-z“”‘’]", text):
        return ' Put words in straight quotes, as in "random".'
    return " Write a path with / in place of \\." if "\\" in text else ""


def converted(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Check each change on its own, and give it its stored type."""
    values = {}
    for key, value in _flattened(changes).items():
        if key not in PARAMETERS:
            raise SettingsError(f"There is no setting {_quoted(key)}. {_suggestion(key)}")
        try:
            values[key] = PARAMETERS[key].convert(value)
        except (ValueError, OverflowError):
            allowed = PARAMETERS[key].allowed
            raise SettingsError(f"{key} must be {allowed}, not {_quoted(value)}.") from None
    return values


@cache
def _preset(name: str) -> Settings:
    return Settings(preset=name)


@cache
def _preset_text(name: str) -> str:
    if name not in preset_names():
        raise SettingsError(f"There is no preset {_quoted(name)}. Choose from {', '.join(preset_names())}.")
    return (_PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def _flattened(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in tree.items():
        key = f"{prefix}{name}"
        flat |= _flattened(value, key + ".") if isinstance(value, Mapping) else {key: value}
    return flat


def _suggestion(key: str) -> str:
    same_name = [known for known in PARAMETERS if known.endswith("." + key.lower().split(".")[-1])]
    nearest = difflib.get_close_matches(
        key.lower()[:100], same_name or PARAMETERS, 1, 0 if same_name else 0.6
    )
    return f"Did you mean {nearest[0]}?" if nearest else "`enor settings` lists them all."


def _quoted(value: Any) -> str:
    text = as_text(value)
    return repr(text if len(text) <= 60 else text[:60] + "…")
