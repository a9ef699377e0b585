"""Tells the project's code from other code, and counts the texts that one line of it gives."""

from __future__ import annotations

import re
from functools import lru_cache

from neotest_events import Json
from neotest_inputs import INSTALLED, REPORTERS, STANDARD

PROJECT, LIBRARY, RUNNER = "project", "library", "runner"

# What these print is their own, even where the project's code has called them.
RUNNERS = re.compile(
    r"[\\/]((_pytest|pluggy|xdist|unittest|logging|importlib|debugpy|django[\\/]test)[\\/]|(_py_)?warnings\.py|[bp]db\.py)"
)


@lru_cache(maxsize=None)
def kind_of(file: str) -> str:
    """It goes by the name alone, since a test may have patched `os`. The host resolves links."""
    if file.startswith((REPORTERS, "<frozen")):
        return RUNNER
    if file.startswith(STANDARD) or INSTALLED.search(file):
        return RUNNER if RUNNERS.search(file) else LIBRARY
    return PROJECT if file.endswith(".py") and not file.startswith("<") else LIBRARY


class Tally:
    """The first texts of one line in one test, and the last. They are sent in parts."""

    def __init__(self, limits: Json) -> None:
        self.length: int = limits["text"]
        self.room: int = limits["logsPerLine"]
        self.texts: list[str] = []
        self.count = 0
        # The start of a text whose line has not ended yet.
        self.begun = ""

    def add(self, text: str) -> None:
        text = text if len(text) <= self.length else text[: self.length] + "…"
        self.count += 1
        if self.room > 0 or not self.texts:
            self.room -= 1
            self.texts.append(text)
        else:
            self.texts[-1] = text

    def take(self) -> Json:
        part = {"texts": self.texts, "count": self.count}
        self.texts, self.count = [], 0
        return part


def is_due(count: int) -> bool:
    """Texts are sent ever more rarely, so that a test that hangs still shows some and a loop costs little."""
    return count & (count - 1) == 0 or count % 65536 == 0
