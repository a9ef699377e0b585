"""A standby's connection to the host. See `Standby` in src/adapters/contract.ts."""

from __future__ import annotations

import _socket
import json
import os
from typing import Any


class Host:
    def __init__(self, address: str) -> None:
        # Not `socket`, which a run would then find imported.
        self.socket = _socket.socket(_socket.AF_UNIX)
        self.socket.connect(address)

    def send(self, line: str) -> None:
        try:
            self.socket.sendall(line.replace("\n", " ").encode(errors="replace") + b"\n")
        except OSError:
            pass  # The host has gone, which `await_run` notices.

    def await_run(self) -> Any:
        text = b"".join(iter(lambda: self.socket.recv(1 << 16), b""))
        if not text:
            os._exit(0)
        return json.loads(text)

    def close(self) -> None:
        self.socket.close()
