"""Every setting, declared once, and the ways in which settings are read and written."""

from enor.settings.declaration import PARAMETERS
from enor.settings.values import Settings, preset_names

__all__ = ["PARAMETERS", "Settings", "preset_names"]
