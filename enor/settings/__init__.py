"""Every setting, declared once, and the ways in which settings are read and written.

`translation` turns them into a `Problem`. It is left out here, since it imports all the numerics.
"""

from enor.settings.declaration import PARAMETERS, SECTIONS
from enor.settings.description import specimen_of, usual_drive, what_was_read
from enor.settings.effect import applies, is_one_of_many
from enor.settings.inputs import (
    OF_READING,
    PATHS,
    RECORD_DEFAULTS,
    RECORD_HINTS,
    TABLE_HINTS,
    implied,
    merged,
    record_hints,
    table_hints,
    table_values,
)
from enor.settings.kinds import Choice, as_text
from enor.settings.migration import earlier_defaults_in, migrated
from enor.settings.packed import packed_settings
from enor.settings.physical import POWERS
from enor.settings.reference import reference_markdown
from enor.settings.resolution import cautions, require_resolvable
from enor.settings.scaling import scales_of, table_of
from enor.settings.size import relative_size, stored_megabytes
from enor.settings.values import (
    Settings,
    converted,
    departures_from,
    differences,
    nearest_preset,
    preset_changes,
    preset_description,
    preset_for,
    preset_names,
    read_changes,
    record_defaults,
    scaled,
    units_of,
)

__all__ = [
    "OF_READING", "PARAMETERS", "PATHS", "POWERS", "RECORD_DEFAULTS", "RECORD_HINTS", "SECTIONS", "TABLE_HINTS",
    "Choice", "Settings", "applies",
    "as_text", "cautions", "converted", "departures_from", "differences", "earlier_defaults_in", "implied",
    "is_one_of_many", "merged", "migrated", "nearest_preset",
    "packed_settings", "preset_changes", "preset_description", "preset_for",
    "preset_names", "read_changes", "record_defaults", "record_hints",
    "reference_markdown", "relative_size", "require_resolvable", "scaled", "scales_of", "specimen_of",
    "stored_megabytes",
    "table_hints", "table_of", "table_values", "units_of", "usual_drive", "what_was_read",
]  # fmt: skip
