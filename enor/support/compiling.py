"""`compiled`: numba's `njit`, with a cache that processes may share, or none if there is no place for one."""

import contextlib
import hashlib
import pickle
import secrets
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _CheckedFiles:
    """One file for each compiled version of a function. One that is damaged counts as absent, and is replaced.

    numba's own files have no checksum, so it would run garbled code. And it numbers them in an index
    without a lock, so two processes can leave one's code under the other's key.
    """

    def __init__(self, folder: Path, name: str, source_stamp: Any) -> None:
        self._folder, self._name = folder, name
        self._origin = repr((numba.__version__, source_stamp)).encode()

    def load(self, key: Hashable) -> Any:
        content = self._path(key).read_bytes()
        checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != self._checksum(pickled):
            return None
        stored_key, code = pickle.loads(pickled)
        return code if stored_key == key else None

    def save(self, key: Hashable, code: Any) -> None:
        pickled, partial = dumps((key, code)), self._folder / f"{secrets.token_hex(8)}.partial"
        try:
            partial.write_bytes(self._checksum(pickled) + pickled)
            partial.replace(self._path(key))
        finally:
            partial.unlink(missing_ok=True)

    def _path(self, key: Hashable) -> Path:
        return self._folder / f"{self._name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.code"

    def _checksum(self, pickled: bytes) -> bytes:
        """It also fails for the code of another function, of an earlier source, or from another numba."""
        return hashlib.sha256(self._name.encode() + self._origin + pickled).digest()


class _SharedCache(FunctionCache):
    """A cache that cannot be read or written only costs time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(
            Path(self.cache_path), self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(OSError):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compile_(function: Callable[..., Any]) -> Any:
        dispatcher: Any = numba.njit(nogil=True, **options)(function)
        with contextlib.suppress(RuntimeError):  # numba found no folder that it may write
            dispatcher._cache = _SharedCache(function)
        return dispatcher

    return compile_
