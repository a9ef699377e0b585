"""Chooses among the tests that a runner has collected, so that nothing runs which it would not run."""

from __future__ import annotations

import os
import re
import sys
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Callable

from neotest_events import Json, real_path


@dataclass
class Candidate:
    # The files whose run would include this test.
    files: list[str]
    address: Json
    cls: type | None
    function: Any


def is_within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(os.path.join(folder, ""))


def file_of(cls: type) -> str:
    file = getattr(sys.modules.get(cls.__module__), "__file__", None)
    return real_path(file) if file else ""


@lru_cache(maxsize=None)
def words_in(file: str) -> frozenset[str]:
    try:
        with open(file, encoding="utf-8", errors="replace") as source:
            return frozenset(re.findall(r"\w+", source.read()))
    except OSError:
        return frozenset()


def owner_of(cls: type | None, name: str) -> type | None:
    return next((base for base in getattr(cls, "__mro__", ()) if name in vars(base)), None)


def origins_of(file: str, names: list[str], cls: type | None, function: Any) -> list[str] | None:
    """Returns the names in the source, if a decorator has made this test or its class from another."""
    origins = list(names)
    qualified = str(getattr(function, "__qualname__", ""))
    written = qualified.rpartition(".")[2]
    if function is not None and names and written != names[-1]:
        owner = owner_of(cls, names[-1])
        words = words_in(file_of(owner) if owner else file)
        if names[-1] not in words:
            stems = [names[-1][: cut.start()] for cut in re.finditer(r"[_\d]", names[-1])]
            guesses = stems if "<locals>" in qualified else [*stems, written]
            origins[-1] = next((guess for guess in reversed(guesses) if guess in words), names[-1])
    if cls and len(names) > 1:
        made_from = [base.__name__ for base in cls.__bases__ if names[-2].startswith(base.__name__)]
        if made_from and names[-2] not in words_in(file):
            origins[-2] = made_from[0]
    return origins if origins != names else None


def is_named(want: Json, test: Candidate) -> bool:
    names, detail = test.address["names"], test.address["detail"]
    with_case = [*names[:-1], names[-1] + detail.get("case", "")] if names else []
    spellings = list(zip(names, with_case, detail.get("origins") or names))
    return (
        any(is_within(file, want["path"]) for file in test.files)
        and len(want["names"]) <= len(names)
        and all(name in spelled for name, spelled in zip(want["names"], spellings))
    )


def is_at_row(want: Json, test: Candidate) -> bool:
    if "row" not in want or not is_named(want, test):
        return False
    from inspect import getsourcelines

    try:
        lines, first = getsourcelines(test.function)
    except (OSError, TypeError):
        return False
    return bool(first <= want["row"] + 1 < first + len(lines))


def is_inherited(want: Json, test: Candidate) -> bool:
    if not (test.cls and want["names"] and (want.get("anywhere") or want["path"] in test.files)):
        return False
    name = test.address["names"][-1]
    origin = (test.address["detail"].get("origins") or [name])[-1]
    wanted = ".".join(want["names"])
    for base in test.cls.__mro__[1:]:
        if wanted == base.__qualname__:
            lent = hasattr(base, name) or hasattr(base, origin)
        elif wanted == f"{base.__qualname__}.{origin}":
            lent = owner_of(test.cls, name) is base or getattr(test.function, "__qualname__", "") == wanted
        else:
            continue
        if lent and file_of(base) == want["path"]:
            return True
    return False


RULES: list[Callable[[Json, Candidate], bool]] = [is_at_row, is_named, is_inherited]


def choose(wanted: list[Json], tests: list[Candidate]) -> set[int]:
    """Returns the indexes of the requested tests. For each request, the first rule that matches decides."""
    chosen: set[int] = set()
    for want in wanted:
        for rule in RULES:
            found = {index for index, test in enumerate(tests) if rule(want, test)}
            chosen |= found
            if found:
                break
    return chosen


def read_plan(path: str) -> Json:
    """Reads the plan that src/adapters/runners/python wrote.

    On a remote host, its paths may go through links.
    """
    import json

    with open(path, encoding="utf-8") as file:
        plan: Json = json.load(file)
    for want in plan["wanted"]:
        want["path"] = real_path(want["path"])
    return plan
