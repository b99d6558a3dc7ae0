"""Errors whose message is a sentence for the user."""


class EnorError(Exception):
    """Something that the user can put right. The message names the cause."""


class SettingsError(EnorError, ValueError):
    """A setting is unknown, of the wrong kind, out of range or at odds with another."""


class RunFolderError(EnorError):
    """A run folder cannot be written or read."""


class CalibrationError(EnorError):
    """The settings are valid, but no calibration can be made from them."""
