"""Every setting, declared once, and the ways in which settings are read and written.

`translation` turns them into a `Problem`. It is left out here, since it imports all the numerics.
"""

from enor.settings.declaration import PARAMETERS, SECTIONS, applies
from enor.settings.kinds import Choice, as_text
from enor.settings.migration import migrated
from enor.settings.reference import reference_markdown
from enor.settings.resolution import cautions, require_resolvable
from enor.settings.scaling import table_of
from enor.settings.size import relative_size, stored_megabytes
from enor.settings.values import (
    Settings,
    converted,
    departures_from,
    differences,
    nearest_preset,
    preset_changes,
    preset_description,
    preset_names,
    read_changes,
    with_table_read,
)

__all__ = [
    "PARAMETERS", "SECTIONS", "Choice", "Settings", "applies", "as_text", "cautions", "converted",
    "departures_from", "differences", "migrated", "nearest_preset", "preset_changes", "preset_description",
    "preset_names", "read_changes", "reference_markdown", "relative_size", "require_resolvable",
    "stored_megabytes", "table_of", "with_table_read",
]  # fmt: skip
