"""A checksum at the end of a netCDF-4 file, where HDF5 does not look.

The two are thus replaced, copied and moved together. The SHA-256 is of all before its own 64 digits.
"""

import hashlib
import io
import re
from typing import IO, NamedTuple

_LAST_LINE = re.compile(rb"\nENOR ([\w. ]{1,120}) sha256 ([0-9a-f]{64})\n\Z")
_LONGEST_LINE, _DIGITS, _BLOCK = 200, 64, 1 << 20


class Checksum(NamedTuple):
    label: str  # what the file is, and what it was made from
    digest: str


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def with_checksum(content: bytes, label: str) -> bytes:
    digest = hashlib.sha256(content)
    digest.update(start := f"\nENOR {label} sha256 ".encode())
    return b"".join([content, start, digest.hexdigest().encode(), b"\n"])


def stated_checksum(file: IO[bytes]) -> Checksum | None:
    file.seek(max(file.seek(0, io.SEEK_END) - _LONGEST_LINE, 0))
    line = _LAST_LINE.search(file.read())
    return Checksum(line[1].decode(), line[2].decode()) if line else None


def verified_checksum(file: IO[bytes]) -> Checksum | None:
    """Return the file's checksum, if it states one. Raise ValueError if its content does not match."""
    if (stated := stated_checksum(file)) is None:
        return None
    digest, end = hashlib.sha256(), file.tell() - _DIGITS - 1
    file.seek(0)
    for start in range(0, end, _BLOCK):
        digest.update(file.read(min(_BLOCK, end - start)))
    if digest.hexdigest() != stated.digest:
        raise ValueError("The content does not match its checksum.")
    return stated
