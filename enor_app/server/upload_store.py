"""The files that visitors have uploaded, kept in the folder of runs under their digests."""

import contextlib
import hashlib
import io
import json
import math
import re
import threading
import zipfile
from collections.abc import Sequence
from pathlib import Path

from enor.errors import EnorError
from enor.results.folder import write_whole
from enor_app.server.run_store import RunStore

Files = Sequence[tuple[str, bytes]]  # by name and content

_SHARE_OF_THE_CAP = 0.5  # so that uploads always leave room for runs


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


class UploadStore:
    def __init__(self, runs: RunStore, max_megabytes: float) -> None:
        self._runs = runs
        self._folder = runs.root / ".uploads"
        self._cap = max_megabytes
        self._guard = threading.Lock()

    def keep(self, kind: str, files: Files) -> str:
        """Store the files, and return their name: the kind, which is one word, and their digest."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            # A `ZipInfo` has no date, so the same files always give the same bytes.
            archive.writestr(zipfile.ZipInfo("names.json"), json.dumps([name for name, _ in files]))
            for number, (_, content) in enumerate(files):
                archive.writestr(zipfile.ZipInfo(str(number)), content)
        upload = f"{kind}-{_digest(packed.getvalue())}"
        with self._guard:
            self._path(upload).unlink(missing_ok=True)
            self._make_room(packed.tell() / 1e6)
            write_whole(self._path(upload), packed.getvalue())
        return upload

    def read(self, upload: str) -> Files:
        try:
            if not re.fullmatch(r"[a-z]+-[0-9a-f]{32}", upload):
                raise FileNotFoundError
            if not upload.endswith(_digest(content := self._path(upload).read_bytes())):
                raise zipfile.BadZipFile
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                names = json.loads(archive.read("names.json"))
                files = [(name, archive.read(str(number))) for number, name in enumerate(names)]
        except (OSError, KeyError, zipfile.BadZipFile):
            raise EnorError("This server no longer has the uploaded file; upload it again.") from None
        with contextlib.suppress(OSError):
            self._path(upload).touch()  # the longest unused go first
        return files

    def _path(self, upload: str) -> Path:
        return self._folder / f"{upload}.zip"

    def _make_room(self, megabytes: float) -> None:
        """Remove as few uploads as the cap requires. Those from which a stored run was made stay."""
        if self._cap == math.inf:
            return
        oldest_first = sorted(self._folder.glob("*.zip"), key=lambda path: path.stat().st_mtime_ns)
        sizes = {path: path.stat().st_size / 1e6 for path in oldest_first}
        over_the_share = sum(sizes.values()) - _SHARE_OF_THE_CAP * self._cap
        excess = megabytes + max(over_the_share, self._runs.megabytes() - self._cap)
        in_use = {entry.labels.upload for entry in self._runs.entries()}
        unused = [path for path in oldest_first if path.stem not in in_use]
        if sum(sizes[path] for path in unused) < excess:
            raise EnorError(
                f"This upload would pass the server's cap on disk use (--max-disk) of {self._cap:g} MB, "
                "of which uploads may take half. Delete a run in the Runs tab, or ask the host."
            )
        for path in unused:
            if excess > 0:
                path.unlink()
                excess -= sizes[path]
