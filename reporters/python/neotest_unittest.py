"""The reporter for unittest, and for Django's runner, which builds on it."""

from __future__ import annotations

import json
import os
import re
import runpy
import sys
import traceback
import unittest
from importlib import import_module
from time import perf_counter
from typing import Any, Iterator, TextIO

from neotest_events import MAX_TEXT, Json, clip, emit, error_of

# The file of each module that the run names.
FILES: dict[str, str] = {}
FIXTURE = re.compile(r"(?:setUp|tearDown)(Class|Module) \((.*)\)")


def load_modules(listing: str) -> str:
    """Makes the run's modules importable, and gives the project's root."""
    with open(listing, encoding="utf-8") as file:
        plan = json.load(file)
    for name, module in plan["modules"].items():
        FILES[name] = module["file"]
    for base in [plan["root"], *(module["base"] for module in plan["modules"].values())]:
        if base not in sys.path:
            sys.path.insert(1, base)
    return str(plan["root"])


def split_label(label: str) -> tuple[str, list[str]]:
    """A dotted name as one of the run's modules, and the names within it."""
    parts = label.split(".")
    for count in range(len(parts), 0, -1):
        if ".".join(parts[:count]) in FILES:
            return ".".join(parts[:count]), parts[count:]
    return "", []


def flatten(suite: Any) -> Iterator[unittest.TestCase]:
    for test in suite:
        yield from flatten(test) if isinstance(test, unittest.TestSuite) else [test]


class Loader(unittest.TestLoader):
    """Reports a module that does not import on its file, and carries on with the rest."""

    def loadTestsFromName(self, name: str, module: Any = None) -> unittest.TestSuite:
        module_name, _ = split_label(name)
        if module is not None or not module_name:
            return super().loadTestsFromName(name, module)
        address = {"file": FILES[module_name], "names": []}
        try:
            import_module(module_name)
            suite = super().loadTestsFromName(name)
        except unittest.SkipTest as skip:
            emit("result", **address, status="skipped", output=f"Skipped: {skip}\n")
            return unittest.TestSuite()
        except Exception as error:
            traceback.print_exc()
            output = traceback.format_exc()
            emit("result", **address, status="failed", errored=True, errors=[error_of(error)], output=output)
            return unittest.TestSuite()
        for test in flatten(suite):
            # A class imported from elsewhere runs as part of this file.
            test.neotest_file = address["file"]  # type: ignore[attr-defined]
            emit("collected", **address_of(test))
        return suite


def address_of(test: Any) -> Json:
    fixture = FIXTURE.fullmatch(getattr(test, "description", "") or "")
    if fixture:
        module, names = split_label(fixture[2])
        return {"file": FILES.get(module, ""), "names": names, "detail": {"class": True}}
    method = getattr(test, "_testMethodName", "")
    # Doctests and plain functions have no class of their own, and differ only in their id.
    names = (
        [test.id()]
        if method == "runTest" and type(test).__module__ not in FILES
        else [type(test).__name__, method]
    )
    return {"file": getattr(test, "neotest_file", FILES.get(type(test).__module__, "")), "names": names}


class Tee:
    """Passes writes on, and keeps the first of them for the running test."""

    def __init__(self, stream: TextIO, kept: list[str]) -> None:
        self.stream, self.kept, self.room = stream, kept, MAX_TEXT

    def write(self, text: str) -> int:
        if self.room > 0 and isinstance(text, str):
            self.kept.append(text[: self.room])
            self.room -= len(text)
        return self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def reporting(base: Any) -> Any:
    """A result class that does what `base` does, and reports as well."""

    class Result(base):  # type: ignore[misc]
        verdict: Json | None = None

        def startTest(self, test: Any) -> None:
            super().startTest(test)
            self.verdict, self.began = {"status": "passed", "errors": []}, perf_counter()
            self.printed: list[str] = []
            self.subtests: dict[str, int] = {}
            self.streams = sys.stdout, sys.stderr
            sys.stdout, sys.stderr = Tee(sys.stdout, self.printed), Tee(sys.stderr, self.printed)
            emit("start", **address_of(test))

        def stopTest(self, test: Any) -> None:
            if self.verdict is not None:
                sys.stdout, sys.stderr = self.streams
                duration, output = (perf_counter() - self.began) * 1000, clip("".join(self.printed))
                # An interrupt leaves the test by way of here too.
                if not isinstance(sys.exc_info()[1], KeyboardInterrupt):
                    emit("result", **address_of(test), **self.verdict, duration_ms=duration, output=output)
            self.verdict = None
            super().stopTest(test)

        def record(
            self, test: Any, status: str, errors: list[Json], text: str, errored: bool = False
        ) -> None:
            if hasattr(test, "test_case"):
                self.record_subtest(test, status, errors, text)
            elif self.verdict is None:  # a fixture of a class or module, or a test skipped before its start
                emit(
                    "result",
                    **address_of(test),
                    status=status,
                    errored=bool(errors),
                    errors=errors,
                    output=text,
                )
            elif status == "failed" or self.verdict["status"] != "failed":
                self.verdict.update(status=status, errored=errored, errors=self.verdict["errors"] + errors)
                self.printed.append(text)

        def record_subtest(self, subtest: Any, status: str, errors: list[Json], text: str) -> None:
            name = subtest.id()[len(subtest.test_case.id()) :].strip()
            self.subtests[name] = self.subtests.get(name, 0) + 1
            name += f" #{self.subtests[name]}" if self.subtests[name] > 1 else ""
            address = {**address_of(subtest.test_case), "detail": {"subtest": name}}
            emit("result", **address, status=status, errors=errors, output=clip(text))

        def record_failure(self, test: Any, raised: Any) -> None:
            error = error_of(raised[1])
            errored = any(frame.get("name") in ("setUp", "tearDown") for frame in error["frames"])
            self.record(test, "failed", [error], self._exc_info_to_string(raised, test), errored)

        def addError(self, test: Any, err: Any) -> None:
            self.record_failure(test, err)
            super().addError(test, err)

        def addFailure(self, test: Any, err: Any) -> None:
            self.record_failure(test, err)
            super().addFailure(test, err)

        def addSubTest(self, test: Any, subtest: Any, err: Any) -> None:
            if err:
                self.record_failure(subtest, err)
            else:
                self.record(subtest, "passed", [], "")
            super().addSubTest(test, subtest, err)

        def addSkip(self, test: Any, reason: str) -> None:
            self.record(test, "skipped", [], f"Skipped: {reason}\n")
            super().addSkip(test, reason)

        def addExpectedFailure(self, test: Any, err: Any) -> None:
            self.record(test, "skipped", [], "Failed, as expected\n")
            super().addExpectedFailure(test, err)

        def addUnexpectedSuccess(self, test: Any) -> None:
            message = "Passed, but was expected to fail"
            self.record(test, "failed", [{"message": message}], message + "\n")
            super().addUnexpectedSuccess(test)

    return Result


def run(args: list[str]) -> int:
    class Runner(unittest.TextTestRunner):
        resultclass = reporting(unittest.TextTestResult)

    program = unittest.main(
        None, argv=["unittest", *args], testRunner=Runner, testLoader=Loader(), exit=False
    )
    return 0 if program.result.wasSuccessful() else 1


def run_django(root: str, args: list[str]) -> int:
    """Goes through manage.py, since that is what knows the project's settings."""
    manage = os.path.join(root, "manage.py")
    sys.argv = [manage, "test", "--testrunner=neotest_django.Runner", *args]
    if os.path.exists(manage):
        runpy.run_path(manage, run_name="__main__")
    else:
        runpy.run_module("django", run_name="__main__")
    return 0
