"""Settings that are lengths, times or frequencies, in the units of the user's input."""

from collections.abc import Mapping
from typing import Any

from enor.errors import SettingsError
from enor.settings.declaration import PARAMETERS
from enor.settings.kinds import Count, Measured, as_text, items_of
from enor.settings.scaling import RecordScaling, Scaling, scales_of
from enor.text.scales import Powers
from enor.text.units import split_quantity

POWERS: dict[str, Powers] = {
    key: kind.powers for key, kind in PARAMETERS.items() if isinstance(kind, Measured) and kind.powers
}
# Their plain numbers are for the paper's bar, and are scaled to suit any other.
WITH_THE_BAND_STOP = ("training.ramps", "prediction.packets")
_WITH_THE_CELL = "prediction.track_length"
# These must be whole multiples of a step, which a value with a unit would seldom be.
_STEP_OF = {
    **dict.fromkeys(("bar.length", "prediction.length", "grid.horizon"), "grid.dx"),
    **dict.fromkeys(("training.window", "training.ramp_start", "prediction.time"), "grid.dt"),
}


def keys_with_units(values: Mapping[str, Any]) -> list[str]:
    """Return the settings that are still text with a unit. The grid's steps come first."""
    found = [key for key in POWERS if isinstance(values[key], str) and split_quantity(values[key])]
    return sorted(found, key=lambda key: key in _STEP_OF)


def without_units(values: Mapping[str, Any]) -> dict[str, Any]:
    """Put the default in place of each such text."""
    return dict(values) | {key: PARAMETERS[key].default for key in keys_with_units(values)}


class SettingUnits:
    """Converts between the numbers that settings store and what people read and type."""

    def __init__(self, values: Mapping[str, Any], scaling: Scaling | RecordScaling) -> None:
        self._values = dict(values)
        self._scaling = scaling
        self._scales = scales_of(values)

    def resolved(self) -> dict[str, Any]:
        """Return all the values, with each text that has a unit turned into the number that it equals."""
        for key in keys_with_units(self._values):
            self._values[key] = self.read(key, self._values[key])
        return self._values

    def converts(self, key: str) -> bool:
        """Tell whether people meet this setting in other numbers than those that are stored."""
        return key in POWERS and self._scales.is_own

    def unit(self, key: str) -> str:
        """Return the name of the plots' unit for this setting, or nothing."""
        return self._scales.shown(*POWERS[key])[1] if key in POWERS else ""

    def text(self, key: str, value: Any, digits: int = 4) -> str:
        """Write a value of a setting for a sentence, as in `250 mm`."""
        if isinstance(value, str) or not self.converts(key):
            return f"{value:.10g}" if isinstance(value, float) else as_text(value)
        return f"{self.numbers(key, value, digits).replace(',', ', ')} {self.unit(key)}".strip()

    def numbers(self, key: str, value: Any, digits: int = 4) -> str:
        """Write it for a box, whose label names the unit."""
        if isinstance(value, str) or not self.converts(key):
            return as_text(value)
        factor = self._scales.shown(*POWERS[key])[0] * self._stored_unit(key)
        return ",".join(as_text(float(f"{each * factor:.{digits}g}")) for each in items_of(value))

    def read(self, key: str, text: str) -> Any:
        """Return the value to store. Numbers without a unit are in the last one given, or else in the plots'."""
        plain = self._scales.shown(*POWERS[key])[0]
        try:
            found = self._scales.read_each(text, *POWERS[key], bare=plain)
        except ValueError as error:
            raise SettingsError(f"{key}: {error}") from None
        numbers = [self._rounded(key, each / self._stored_unit(key)) for each in found]
        kind = PARAMETERS[key]
        assert isinstance(kind, Measured)
        try:
            return kind.convert(numbers[0] if len(numbers) == 1 else numbers)
        except ValueError:
            low, high = (self.text(key, bound) for bound in kind.bounds)
            raise SettingsError(f"{key} must be {kind.between(low, high)}, not {text[:60]!r}.") from None

    def _stored_unit(self, key: str) -> float:
        """Return what a stored 1 is in the model's units."""
        if key in WITH_THE_BAND_STOP and isinstance(self._scaling, Scaling):
            return self._scaling.frequency_factor(self._values)
        return self._scaling.length if key == _WITH_THE_CELL else 1.0

    def _rounded(self, key: str, number: float) -> float:
        if isinstance(PARAMETERS[key], Count):
            return round(number)
        if key in _STEP_OF and number > 0:
            plain = without_units(self._values)
            step = (plain | self._scaling.automatic(plain))[_STEP_OF[key]]
            return round(max(round(number / step), 1) * step, 12)
        return float(f"{number:.12g}")
