"""A real nginx on loopback, with the `location` block of docs/operating.md."""

import contextlib
import re
import shutil
import socket
import subprocess
from pathlib import Path

import pytest

from tests.service.running import wait_for

MANUAL = Path(__file__).parents[2] / "docs" / "operating.md"
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextlib.contextmanager
def running_proxy(folder, service_url):
    """Run nginx, and yield its address. The service is under /ductwise/ there."""
    if not NGINX:
        pytest.skip("nginx is not installed")
    location = re.search(r"location /ductwise/ \{.*?\}", MANUAL.read_text("utf-8"), re.DOTALL)[0]
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()
    (folder / "nginx.conf").write_text(
        f"""daemon off; master_process off; pid nginx.pid; events {{}}
        http {{
            access_log off;
            {" ".join(f"{kind}_temp_path {kind};" for kind in TEMPORARY)}
            server {{
                listen 127.0.0.1:{address[1]};
                {location.replace("http://127.0.0.1:8000", service_url)}
            }}
        }}"""
    )
    process = subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])

    def listens():
        assert process.poll() is None
        with socket.socket() as client:
            return client.connect_ex(address) == 0

    try:
        wait_for(listens)
        yield f"http://127.0.0.1:{address[1]}"
    finally:
        process.terminate()
        process.wait()
