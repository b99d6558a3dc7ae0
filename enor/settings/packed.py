"""Settings and their record as one zip file, since the settings alone only name the record."""

import atexit
import io
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path

from enor.data.records import RECORD_FILE
from enor.data.records.record import Record
from enor.errors import SettingsError

_SETTINGS = "settings.toml"
_MOST_BYTES = 2_000_000_000  # more than any record that can be read


def packed_settings(toml: str, record: Record) -> bytes:
    from enor.data.records.storage import record_bytes

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as bundle:
        bundle.writestr(_SETTINGS, toml)
        bundle.writestr(RECORD_FILE, record_bytes(record))
    return packed.getvalue()


def unpacked(path: Path) -> Path:
    """Return the settings file that a path stands for. A zip's lasts until the program ends, as its record must."""
    if path.suffix.lower() != ".zip":
        return path
    try:
        folder = Path(tempfile.mkdtemp(prefix="enor-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        with zipfile.ZipFile(path) as bundle:
            members = [bundle.getinfo(name) for name in (_SETTINGS, RECORD_FILE)]
            if sum(member.file_size for member in members) > _MOST_BYTES:
                raise SettingsError(f"{path} holds more than settings and a record can be (2 GB).")
            bundle.extractall(folder, members)
    except OSError as error:
        raise SettingsError(f"Cannot unpack {path}: {error.strerror}.") from None
    except (KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise SettingsError(f"{path} is not a sound zip of {_SETTINGS} and {RECORD_FILE}.") from None
    return folder / _SETTINGS
