"""A real nginx on loopback."""

import os
import shutil
from pathlib import Path

import httpx
import pytest

from tests.support.servers import Program, free_port

_TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


class Nginx(Program):
    """One process, with all its files in `folder`. Skips the test where nginx is not installed."""

    def __init__(self, folder: Path, locations: str) -> None:
        binary = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
        if binary is None:
            give_up = pytest.fail if os.environ.get("LIFETEST_REQUIRE_NGINX") else pytest.skip
            give_up("needs nginx: install it, for example with `apt install nginx`")
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        paths = " ".join(f"{name}_temp_path {folder / name};" for name in _TEMPORARY)
        configuration = folder / "nginx.conf"
        configuration.write_text(
            f"daemon off; master_process off; pid {folder / 'nginx.pid'}; error_log stderr; events {{}}\n"
            f"http {{ access_log off; {paths} server {{ listen 127.0.0.1:{port}; {locations} }} }}"
        )
        super().__init__([binary, "-e", "stderr", "-p", str(folder), "-c", str(configuration)], folder / "nginx.log")

    def start(self) -> None:
        super().start()
        self.wait_until(lambda: httpx.get(self.url, trust_env=False))
