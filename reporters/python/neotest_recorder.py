"""Reports what a unittest result is told, whichever runner made the result."""

from __future__ import annotations

import io
import platform
import re
import sys
import traceback
from inspect import signature
from time import perf_counter
from typing import Any, Callable

from neotest_coverage import measurement
from neotest_events import MAX_TEXT, Json, clip, emit, errors_in_text, errors_of, subtest_address
from neotest_loading import address_of, flatten
from neotest_values import values

FIXTURE = re.compile(r"(?:setUp|tearDown)(?:Class|Module) \((.*)\)")

# The address of each module and class in the run, by its dotted name.
scopes: dict[str, Json] = {}
results: list[Any] = []


class Tap:
    """Keeps the start of a test's output, without replacing the stream objects."""

    def __init__(self) -> None:
        self.kept: list[str] = []
        self.room, self.on = MAX_TEXT, True
        self.tapped: list[tuple[Any, Any]] = []
        for stream in (sys.stdout, sys.stderr):
            # A mock that replaces a stream must keep the `write` that the test asserts on.
            if issubclass(type(stream), io.IOBase) and "write" not in getattr(stream, "__dict__", ["write"]):
                tap = self.around(stream.write)
                vars(stream)["write"] = tap
                self.tapped.append((stream, tap))

    def around(self, original: Callable[[str], int]) -> Callable[[str], int]:
        def write(text: str) -> int:
            if self.on and self.room > 0 and isinstance(text, str):
                self.kept.append(text[: self.room])
                self.room -= len(text)
            return original(text)

        return write

    def close(self) -> str:
        self.on = False
        for stream, tap in self.tapped:
            if vars(stream).get("write") is tap:
                del stream.write
        return clip("".join(self.kept))


class Recorder:
    def __init__(self, result: Any) -> None:
        self.tap: Tap | None = None
        self.verdict: Json = {}
        self.subtests: dict[str, int] = {}
        self.inside = False
        for name in dir(self):
            if name.startswith(("start", "stop", "add")) and hasattr(result, name):
                setattr(result, name, self.beside(getattr(result, name), getattr(self, name)))

    def beside(self, original: Callable[..., Any], ours: Callable[..., None]) -> Callable[..., Any]:
        def call(*args: Any, **options: Any) -> Any:
            # A result may pass a call on to another of its methods.
            if self.inside or (options and not accepts(original, args, options)):
                return original(*args, **options)
            starting, self.inside = ours == self.startTest, True
            try:
                if not starting:
                    attempt(ours, *args)
                if self.tap:
                    self.tap.on = False
                answer = original(*args, **options)
                if starting:
                    attempt(ours, *args)
                return answer
            finally:
                self.inside = False
                if self.tap:
                    self.tap.on = True

        return call

    def startTest(self, test: Any) -> None:
        self.address, self.began = address_of(test), perf_counter()
        # The logs listen outside of the tap, where the caller is the test's own code.
        values.release_streams()
        self.verdict, self.subtests, self.tap = {}, {}, Tap()
        values.tap_streams()
        emit("start", **self.address)
        measurement.enter(self.address)
        values.enter(self.address)

    def stopTest(self, test: Any) -> None:
        values.enter(None)
        values.release_streams()
        measurement.enter(None)
        tap, self.tap = self.tap, None
        output = tap.close() if tap else ""
        values.tap_streams()
        # This code also runs when an interrupt ends the test.
        if tap and self.verdict and not isinstance(sys.exc_info()[1], KeyboardInterrupt):
            duration = (perf_counter() - self.began) * 1000
            emit("result", **self.address, **self.verdict, duration_ms=duration, output=output)

    def record(self, test: Any, status: str, text: str, errors: list[Json] | None = None) -> None:
        errors = errors or []
        if self.tap is None:  # a fixture of a class or module, or a test skipped before its start
            fixture = FIXTURE.fullmatch(test.id())
            address = scopes.get(fixture[1], {"names": [test.id()]}) if fixture else address_of(test)
            emit("result", **address, status=status, errored=bool(errors), errors=errors, output=clip(text))
        elif hasattr(test, "test_case") and hasattr(test, "params"):
            name = test.id()[len(test.test_case.id()) :].strip()
            address = subtest_address(self.address, name, self.subtests)
            emit("result", **address, status=status, errors=errors, output=clip(text))
            # unittest reports nothing for a test unless all its subtests passed.
            if self.verdict.get("status", "skipped") == "skipped":
                self.verdict = {"status": "skipped" if status == "skipped" else "passed"}
        elif status == "failed" or self.verdict.get("status") != "failed":
            frames = [frame.get("name") for error in errors for frame in error.get("frames", [])]
            errored = bool(errors) and (
                not self.address["names"] or "setUp" in frames or "tearDown" in frames
            )
            self.verdict = {
                "status": status,
                "errored": errored,
                "errors": self.verdict.get("errors", []) + errors,
            }
            self.tap.kept.append(text)

    def addSuccess(self, test: Any) -> None:
        self.record(test, "passed", "")

    def addError(self, test: Any, err: Any) -> None:
        self.record(test, "failed", text_of(err), errors_in_text(err[1]) or errors_of(err[1]))

    addFailure = addError

    def addSubTest(self, test: Any, subtest: Any, err: Any) -> None:
        return self.addError(subtest, err) if err else self.addSuccess(subtest)

    def addSkip(self, test: Any, reason: str = "") -> None:
        self.record(test, "skipped", f"Skipped: {reason}\n")

    def addExpectedFailure(self, test: Any, err: Any = None) -> None:
        self.record(test, "skipped", "Failed, as expected\n")

    def addUnexpectedSuccess(self, test: Any) -> None:
        message = "Passed, but was expected to fail"
        self.record(test, "failed", message + "\n", [{"message": message}])


def accepts(method: Callable[..., Any], args: Any, options: Json) -> bool:
    """testtools offers a result more than unittest does, and calls again with less if that is refused."""
    try:
        signature(method).bind(*args, **options)
    except TypeError:
        return False
    return True


def attempt(action: Callable[..., None], *args: Any) -> None:
    """A fault in the reporter must not stop the tests.

    The runner's counts and exit code are still checked.
    """
    try:
        action(*args)
    except Exception as error:
        django = getattr(sys.modules.get("django"), "__version__", None)
        versions = f"Python {platform.python_version()}" + (f" and Django {django}" if django else "")
        message = f"Some results cannot be read with {versions} ({error!r}). See :Neotest output-panel."
        emit("warn_once", message=message)


def text_of(err: Any) -> str:
    """The traceback without unittest's own frames."""
    own = {
        frame.f_code.co_filename for frame, _ in traceback.walk_tb(err[2]) if "__unittest" in frame.f_globals
    }
    trace = traceback.TracebackException(*err)
    trace.stack[:] = [frame for frame in trace.stack if frame.filename not in own]
    return "".join(trace.format())


def announce(suite: Any) -> None:
    for test in flatten(suite):
        address, cls = address_of(test), type(test)
        if len(address["names"]) > 1:
            origins = address["detail"].get("origins", [])[:-1]
            scope = {**address, "names": address["names"][:-1], "detail": {"class": True, "origins": origins}}
            scopes.setdefault(f"{cls.__module__}.{cls.__qualname__}", scope)
            scopes.setdefault(cls.__module__, {**address, "names": [], "detail": {}})
        emit("collected", **address)


def listen(suite: Any, result: Any) -> None:
    if not any(result is known for known in results):
        results.append(result)
        attempt(announce, suite)
        Recorder(result)


def watched(suite: Any) -> Any:
    """Makes the suite report to the recorder, as well as to the result that it is given."""
    run = suite.run

    def run_and_report(result: Any, *args: Any, **options: Any) -> Any:
        listen(suite, result)
        return run(result, *args, **options)

    suite.run = run_and_report
    return suite


def finish() -> None:
    """A test that fails twice, as in its body and its tearDown, is in the runner's lists twice."""

    def count(*lists: str) -> int:
        entries = [entry for result in results for name in lists for entry in getattr(result, name, [])]
        return len({(entry[0] if isinstance(entry, tuple) else entry).id() for entry in entries})

    def report() -> None:
        failed, skipped = (
            count("failures", "errors", "unexpectedSuccesses"),
            count("skipped", "expectedFailures"),
        )
        passed = max(0, sum(result.testsRun for result in results) - failed - skipped)
        counts = {"passed": passed, "failed": failed, "skipped": skipped}
        emit("finished", counts=counts, exhaustive=not any(result.shouldStop for result in results))

    attempt(report)
