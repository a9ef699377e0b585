"""Tells which variables native code may read. No event reports `getenv`, but its caller holds the name."""

from __future__ import annotations

import os
import re
from functools import lru_cache


def mapped_libraries() -> set[str] | None:
    try:
        with open("/proc/self/maps", encoding="utf-8", errors="replace") as file:
            return set(re.findall(r" (/.*\.so\b.*)", file.read()))
    except OSError:
        return None


def libraries_since(before: set[str] | None) -> frozenset[str] | None:
    now = mapped_libraries()
    return None if before is None or now is None else frozenset(now - before)


@lru_cache(maxsize=None)
def may_read(libraries: frozenset[str] | None, variable: str) -> bool:
    if libraries is None:
        # The system does not say which they are. The runners set these for themselves in every run.
        return not variable.startswith(("PYTEST_", "DJANGO_"))
    # A short name would also occur by chance.
    text = b"\0" * (len(variable) < 4) + os.fsencode(variable) + b"\0"
    for library in libraries:
        with open(library, "rb") as file:
            if text in file.read():
                return True
    return False
