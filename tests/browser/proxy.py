"""nginx as a reverse proxy on loopback, set up as docs/teaching.md says."""

import contextlib
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from tests.browser.server import free_port

MANUAL = Path(__file__).parents[2] / "docs" / "teaching.md"


@contextlib.contextmanager
def reverse_proxy(folder, server_port, port=None):
    """Yields its own port."""
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if nginx is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs nginx")
    port = port or free_port()
    location = re.search(r"```nginx\n(.*?)```", MANUAL.read_text("utf-8"), re.S)[1].replace(
        "5006", str(server_port)
    )
    paths = "".join(f"{kind}_temp_path .;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {} "
        f"http {{ access_log access.log; proxy_max_temp_file_size 0; {paths} "
        f"server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    process = subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "nginx.log"])
    try:
        while not (folder / "nginx.pid").exists():  # written once it listens
            assert process.poll() is None, (folder / "nginx.log").read_text()
            time.sleep(0.05)
        yield port
    finally:
        process.kill()
        process.wait()
