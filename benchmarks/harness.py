"""A made-up table, a server on loopback, and clients for it. The tests use them too."""

import http.client
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

import pandas as pd

IWSD = str(Path(sys.executable).with_name("iwsd"))
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
CHROMIUM_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


def made_up_outputs(categories: int = 2, items: int = 10, tasks: int = 2, models: int = 3) -> pd.DataFrame:
    """Every output's text is its own marker: OUT0X, OUT1X..."""
    return pd.DataFrame(
        {
            **{"category": f"kind-{k}", "item": f"{k}-{i}", "task": f"task-{t}", "model": f"zebra-{m}"},
            **{"input": f"Source text {k}-{i}.", "output": f"OUT{number}X"},
        }
        for number, (k, i, t, m) in enumerate(product(*map(range, (categories, items, tasks, models))))
    )


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    """`iwsd serve`, or another command that takes `--port` last."""

    def __init__(self, *command: str | Path, cwd: Path | None = None, port_flag: str = "--port") -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command, self._cwd = [*map(str, command), port_flag, str(self.port)], cwd
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log = Path(self._folder.name, "log")

    @classmethod
    def of(cls, path: Path, *options: str, before: Sequence[str] = ()) -> Self:
        return cls(*before, IWSD, "serve", path, "--no-browser", *options)

    @classmethod
    def of_script(cls, script: Path) -> Self:
        """A plain Streamlit page, to compare with."""
        local = "--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"
        command = sys.executable, "-m", "streamlit", "run", script, *local
        return cls(*command, cwd=script.parent, port_flag="--server.port")

    def start(self, ready: str = "/_stcore/health") -> Self:
        """Returns once it answers at the path `ready`."""
        quiet = os.environ | {"BROWSER": "true"}
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, cwd=self._cwd, env=quiet)
        deadline = time.monotonic() + 90
        while time.monotonic() < deadline and self.process.poll() is None:
            probe = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
            try:
                probe.request("GET", ready)
                probe.getresponse()
                return self
            except OSError:
                time.sleep(0.02)
            finally:
                probe.close()
        self.kill()
        raise RuntimeError(f"The server did not start:\n{self.log}")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    @property
    def log(self) -> str:
        return self._log.read_text(encoding="utf-8", errors="replace")

    @property
    def researcher_link(self) -> str:
        return re.findall(r"https?://\S+/join/\S+", self.log)[-1]

    def megabytes(self) -> float:
        """Resident memory. Linux only."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) / 1024

    def __enter__(self) -> Self:
        return self.start()

    def close(self) -> None:
        self.kill()
        self._folder.cleanup()

    def __exit__(self, *_: object) -> None:
        self.close()


class Client:
    """Speaks to the routes as the Score page does, without a browser."""

    def __init__(self, link: str) -> None:
        address = urlsplit(link)
        self._connection = http.client.HTTPConnection(address.netloc, timeout=60)
        self.cookies: dict[str, str] = {}
        self.queue: list[dict[str, Any]] = []
        self.outbox: list[dict[str, Any]] = []
        self.acknowledged: dict[str, float] = {}  # output: score
        self._outputs: dict[str, str] = {}  # by an answer's key
        self.request("GET", address.path or "/")
        self.seat = self.cookies.get("iwsd_last_seat", "")

    def request(self, method: str, path: str, body: Any = None, **headers: str) -> tuple[int, bytes]:
        headers["cookie"] = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        for last_try in (False, True):  # the server drops a connection that has been idle
            try:
                self._connection.request(
                    method, path, json.dumps(body).encode() if isinstance(body, dict) else body, headers
                )
                reply = self._connection.getresponse()
                content = reply.read()
                break
            except (OSError, http.client.HTTPException) as error:
                self._connection.close()
                if last_try:
                    raise ConnectionError(error) from error
        self.cookies |= dict(
            cookie.split(";")[0].split("=") for cookie in reply.headers.get_all("set-cookie", [])
        )
        return reply.status, content

    def press(self, score: float) -> None:
        ticket, key = self.queue.pop(0), secrets.token_hex(8)
        self._outputs[key] = ticket["output"]
        self.outbox.append({"key": key, "ticket": ticket["id"], "score": score})

    def sync(self) -> tuple[int, dict[str, Any]]:
        held = {ticket["id"]: ticket for ticket in self.queue}
        status, body = self.request(
            "POST", "/api/sync", {"seat": self.seat, "answers": self.outbox, "have": [*held]}
        )
        reply = json.loads(body)
        for answer in [answer for answer in self.outbox if answer["key"] in reply.get("saved", ())]:
            self.acknowledged[self._outputs[answer["key"]]] = answer["score"]
            self.outbox.remove(answer)
        if status == 200:
            self.queue = [held.get(ticket["id"], ticket) for ticket in reply["tickets"]]
        return status, reply
