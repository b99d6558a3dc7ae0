"""What the settings' input is, and what was read from a user's table, log or record, in sentences."""

from enor.data.records.sensors.record import SensorRecord
from enor.settings.scaling import scales_of, table_of
from enor.settings.values import Settings
from enor.text.specimens import BAR, RECORD, SENSORS, Specimen


def specimen_of(settings: Settings) -> Specimen:
    if isinstance(settings["data.record"], SensorRecord):
        return SENSORS
    return RECORD if settings["data.record"] else BAR


def usual_drive_time(settings: Settings) -> float:
    """Return how long to follow a user's own drive: as long as the packets, or until it has crossed the record."""
    record = settings["data.record"]
    return float(record.length / record.speed if record else settings.number("prediction.time"))


def what_was_read(settings: Settings) -> list[str]:
    """Return nothing for a built-in bar."""
    scales = scales_of(settings)
    unit = (
        f"Settings without a unit count in steps of {scales.text(1, 1, 0, 4)}, or {scales.text(1, 0, 1, 4)}."
    )
    if record := settings["data.record"]:
        horizon = scales.text(settings.number("grid.horizon"), 1, 0)
        return [*record.notes, f"Points interact up to {horizon} apart.", unit]
    if settings["bar.microstructure"] != "table":
        return []
    table = table_of(settings)
    if not scales.is_si:
        own = ", ".join(
            f"{name} {value:.4g} {unit}".strip() for name, (value, unit) in table.scales().items()
        )
        unit = f"Not every column has a unit, so results are scaled. In the table's own units, 1 stands for: {own}."
    return [*filter(None, [settings["bar.notes"]]), f"The table has {len(table.rows)} layers.", unit]
