"""Names pytest's items as the tree does, and selects those that its command line cannot name."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Generator

import pytest
from neotest_events import Json, real_path
from neotest_selection import Candidate, choose, is_within, origins_of, read_plan


def names_in_file(node: Any) -> list[str]:
    chain = node.listchain()
    # The outermost module is taken, since pytest-describe's blocks are modules too. Before pytest 8, so were
    # packages.
    files = [
        index
        for index, step in enumerate(chain)
        if isinstance(step, pytest.File) and not isinstance(step, pytest.Package)
    ]
    return [step.name for step in chain[files[0] + 1 :]] if files else []


def doctest_name(item: Any, file: str) -> str:
    """The module's part of the name depends on the import mode, but a position's id must not."""
    module = item.dtest.globs.get("__name__", "")
    if not (file.endswith(".py") and f"{item.name}.".startswith(f"{module}.")):
        return str(item.name)
    folder, stem = os.path.split(file[: -len(".py")])
    parts = [] if stem == "__init__" else [stem]
    while os.path.exists(os.path.join(folder, "__init__.py")) and os.path.basename(folder):
        folder, package = os.path.split(folder)
        parts.insert(0, package)
    return ".".join(parts) + str(item.name[len(module) :])


def address_of(item: pytest.Item) -> Json:
    file, names = real_path(str(item.path)), names_in_file(item)
    original, function = getattr(item, "originalname", None), getattr(item, "function", None)
    detail: Json = {}
    if original and names and item.name.startswith(original + "["):
        names[-1], detail["case"] = original, item.name[len(original) :]
    if getattr(item, "dtest", None) and names:
        names[-1], detail["doctest"] = doctest_name(item, file), True
    origins = origins_of(file, names, getattr(item, "cls", None), function)
    if origins:
        detail["origins"] = origins
    code = getattr(function, "__code__", None)
    return {"file": file, "names": names, "line": code.co_firstlineno - 1 if code else None, "detail": detail}


class Selector:
    def __init__(self, plan: str) -> None:
        self.plan = read_plan(plan)

    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        """pytest reads `[` and `::` in a path as syntax, so it gets a folder above such a path."""
        path = real_path(str(collection_path))
        searched = [real_path(entry) for entry in self.plan["searched"]]
        on_the_way = any(is_within(path, entry) or is_within(entry, path) for entry in searched)
        return None if on_the_way or not searched else True

    @pytest.hookimpl(hookwrapper=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Generator[None, Any, None]:
        """Other plugins see all tests first, since syrupy deletes the snapshots of tests it never saw."""
        tests = []
        for item in items:
            address = address_of(item)
            cls, function = getattr(item, "cls", None), getattr(item, "function", None)
            tests.append(Candidate([address["file"]], address, cls, function))
        chosen = {id(items[index]) for index in choose(self.plan["wanted"], tests)}
        yield
        items[:] = [item for item in items if id(item) in chosen]
