"""Lets unittest's loader find and name the tests, notes where each came from, and keeps those asked for."""

from __future__ import annotations

import copy
import fnmatch
import os
import re
import sys
import unittest
from importlib import import_module
from typing import Any, Callable, Iterator

from neotest_events import Json, real_path
from neotest_selection import Candidate, choose, file_of, is_within, origins_of

# The id of the test that the loader puts in place of a module that failed or skipped itself.
NOT_LOADED = re.compile(r"unittest\.loader\.\w+\.(.*)")


class Unloaded(unittest.TestCase):
    """Stands for a named module that did not load. The loader itself would give up on the whole run."""

    __hash__ = object.__hash__

    def __init__(self, module: str, raised: BaseException) -> None:
        super().__init__()
        self.module, self.raised = module, raised

    def __eq__(self, other: object) -> bool:
        return self is other

    def id(self) -> str:
        return f"unittest.loader.Unloaded.{self.module}"

    def __str__(self) -> str:
        return self.module

    def runTest(self) -> None:
        raise self.raised


def is_package(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, "__init__.py"))


def dotted(path: str, top: str) -> str:
    return re.sub(r"(\.__init__)?\.py$", "", os.path.relpath(path, top).replace(os.sep, "."))


def starts_in(path: str, top: str, pattern: str) -> list[str]:
    """Discovery can start in a folder that is not a package only if it names modules from there."""
    if path == top or is_package(path) or not os.path.isdir(path):
        return [path]
    entries = [os.path.join(path, name) for name in sorted(os.listdir(path))]
    return [
        entry
        for entry in entries
        if is_package(entry) or (entry.endswith(".py") and fnmatch.fnmatch(os.path.basename(entry), pattern))
    ]


def flatten(suite: Any) -> Iterator[Any]:
    if isinstance(suite, unittest.BaseTestSuite):
        for test in suite:
            yield from flatten(test)
    elif hasattr(suite, "id"):
        yield suite


def files_of(test: Any) -> list[str]:
    """Returns the file that shows the test, and then the files whose `load_tests` passed it on."""
    noted: list[str] = getattr(test, "neotest_files", [])
    unloaded = NOT_LOADED.fullmatch(test.id())
    if unloaded:
        stems = [os.path.join(entry, *unloaded[1].split(".")) for entry in sys.path]
        files = [file for stem in stems for file in (os.path.join(stem, "__init__.py"), f"{stem}.py")]
        return [real_path(file) for file in files if os.path.isfile(file)][:1] + noted or [""]
    return noted or [file_of(type(test))]


def address_of(test: Any) -> Json:
    file, cls, method = files_of(test)[0], type(test), method_of(test)
    if NOT_LOADED.fullmatch(test.id()):
        return {"file": file, "names": [], "detail": {}}
    # Doctests and plain functions have no class of their own, and differ only in their id.
    if not method or (method == "runTest" and cls.id is not unittest.TestCase.id):
        return {"file": file, "names": [test.id()], "detail": {}}
    names = [getattr(test, "neotest_class", cls.__name__), method]
    origins = origins_of(file, names, cls, getattr(cls, method, None))
    return {"file": file, "names": names, "detail": {"origins": origins} if origins else {}}


def method_of(test: Any) -> str:
    """Reads an attribute that is private to unittest. Without it, a test is identified by its id."""
    return str(getattr(test, "_testMethodName", ""))


def pruned(suite: Any, kept: set[int]) -> Any:
    """Keeps the suites around the tests, since they may prepare for them."""
    if not isinstance(suite, unittest.BaseTestSuite):
        return suite if id(suite) in kept else None
    before = list(suite)
    members = [member for member in (pruned(test, kept) for test in before) if member is not None]
    if not members:
        return None
    # The attribute is private to unittest. Without it, a new suite of the same class will do.
    if not isinstance(getattr(suite, "_tests", None), list):
        return type(suite)(members)
    suite._tests = members
    return suite


def note_origin(suite: Any, module: Any) -> None:
    if not getattr(module, "__file__", None):
        return
    file = real_path(module.__file__)
    # A class that a function made is identified by the name that the module gave it.
    aliases = {id(value): name for name, value in vars(module).items()}
    for test in flatten(suite):
        cls, files = type(test), getattr(test, "neotest_files", [])
        if not files and vars(module).get(cls.__name__) is not cls and id(cls) in aliases:
            test.neotest_class = aliases[id(cls)]
        # A class that a module imports runs as part of that module. A class from `load_tests` keeps its own
        # file.
        fetched = hasattr(module, "__path__") or id(cls) not in aliases
        if not files and fetched and is_within(file_of(cls), os.path.dirname(file)):
            files = [file_of(cls)]
        test.neotest_files = [*files, file]


def selecting(original: Any, plan: Json, labels: set[str]) -> Any:
    """A copy of a loader, which keeps only the wanted tests of what it loads for one of `labels`."""

    class Loader(type(original)):  # type: ignore[misc]
        busy = False

        def loadTestsFromModule(self, module: Any, *args: Any, **options: Any) -> Any:
            suite = super().loadTestsFromModule(module, *args, **options)
            note_origin(suite, module)
            return suite

        def loadTestsFromName(self, name: str, module: Any = None) -> Any:
            if name in labels and not self.busy:
                try:
                    import_module(name)
                except (Exception, SystemExit) as raised:
                    return self.suiteClass([Unloaded(name, raised)])
            return self.select(name, lambda: super(Loader, self).loadTestsFromName(name, module))

        def discover(self, start_dir: str, *args: Any, **options: Any) -> Any:
            return self.select(start_dir, lambda: super(Loader, self).discover(start_dir, *args, **options))

        def select(self, label: str, load: Callable[[], Any]) -> Any:
            if self.busy or label not in labels:
                return load()
            self.busy = True
            try:
                suite = load()
            finally:
                self.busy = False
            kept = pruned(suite, {id(test) for test in chosen_among(list(flatten(suite)), plan)})
            return self.suiteClass() if kept is None else kept

    loader = copy.copy(original)
    loader.__class__ = Loader
    return loader


def chosen_among(loaded: list[Any], plan: Json) -> list[Any]:
    """Discovery also enters nested projects, whose tests need their own settings and are left out."""
    wanted, nested = plan["wanted"], [real_path(root) for root in plan["nested"]]
    tests = [test for test in loaded if not any(is_within(files_of(test)[0], root) for root in nested)]
    candidates = [
        Candidate(files_of(test), address_of(test), type(test), getattr(type(test), method_of(test), None))
        for test in tests
    ]
    chosen = choose(wanted, candidates)
    for index, test in enumerate(candidates):
        if not test.address["names"] and any(want["path"] in test.files for want in wanted):
            chosen.add(index)
    return [tests[index] for index in chosen]
