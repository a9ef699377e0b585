"""The pytest plugin. Under xdist each worker reports its own tests. PYTEST_DONT_REWRITE"""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, field
from functools import lru_cache
from io import StringIO
from pathlib import Path
from typing import Any, Generator

import pytest
from _pytest._io import TerminalWriter
from neotest_events import Json, clip, comparison, emit, error_of

skipped_files: list[str] = []

real_path = lru_cache(maxsize=None)(os.path.realpath)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--neotest-select", help="a JSON list of [path, name...], to run only those")


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(Reporter(config), "neotest-reporter")
    selection = config.getoption("neotest_select")
    if selection:
        config.pluginmanager.register(Selector(selection), "neotest-selector")


def names_in_file(node: Any) -> list[str]:
    names: list[str] = []
    for step in node.listchain():
        names = [] if isinstance(step, (pytest.File, pytest.Session)) else [*names, step.name]
    return names if node.getparent(pytest.File) else []


def address_of(item: pytest.Item) -> Json:
    names = names_in_file(item)
    function = getattr(item, "originalname", None)
    detail = {}
    if function and names and item.name.startswith(function + "["):
        names[-1], detail["case"] = function, item.name[len(function) :]
    code = getattr(getattr(item, "function", None), "__code__", None)
    line = code.co_firstlineno - 1 if code else None
    return {"file": real_path(str(item.path)), "names": names, "line": line, "detail": detail}


def text_of(report: Any) -> str:
    """The failure as pytest prints it, then what the test printed."""
    text = StringIO()
    if isinstance(report.longrepr, tuple):
        text.write(f"{report.longrepr[2]}\n")
    elif report.longrepr:
        writer = TerminalWriter(text)
        writer.hasmarkup = True
        report.toterminal(writer)
    return text.getvalue()


def captured_in(report: pytest.TestReport) -> str:
    return "".join(f"--- {title} ---\n{clip(content).rstrip()}\n" for title, content in report.sections)


def subtest_name(context: Any) -> str:
    values = ", ".join(f"{name}={value}" for name, value in context.kwargs.items())
    parts = [f"[{context.msg}]" if context.msg is not None else "", f"({values})" if values else ""]
    return " ".join(filter(None, parts)) or "(subtest)"


@dataclass
class Progress:
    """What a test's phases have said so far."""

    address: Json
    status: str | None = None
    errored: bool = False
    seconds: float = 0
    errors: list[Json] = field(default_factory=list)
    text: str = ""
    subtests: dict[str, int] = field(default_factory=dict)


class Reporter:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.addresses: dict[str, Json] = {}
        self.running: dict[str, Progress] = {}
        self.compared: Json = {}

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.addresses = {item.nodeid: address_of(item) for item in session.items}
        if getattr(self.config, "workerinput", {}).get("workerid", "gw0") == "gw0":
            for address in self.addresses.values():
                emit("collected", **address)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, Any, None]:
        report = (yield).get_result()
        if report.passed:
            return
        address = {"file": real_path(str(collector.path)), "names": names_in_file(collector)}
        errors = []
        if report.skipped:
            skipped_files.append(address["file"])
        elif getattr(report, "call", None) and report.call.excinfo:
            raised = report.call.excinfo.value
            errors = [
                error_of(isinstance(raised, pytest.Collector.CollectError) and raised.__cause__ or raised)
            ]
        output = clip(text_of(report))
        fields = {"status": report.outcome, "errored": report.failed, "errors": errors, "output": output}
        emit("result", **address, detail={"class": True}, **fields)

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        if nodeid in self.addresses:
            self.running[nodeid] = Progress(self.addresses[nodeid])
            emit("start", **self.addresses[nodeid])

    def pytest_assertrepr_compare(self, op: str, left: object, right: object) -> None:
        self.compared = comparison(left, right) if op == "==" else {}

    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Generator[None, Any, None]:
        report = (yield).get_result()
        compared, self.compared = self.compared, {}
        if not (report.failed and call.excinfo):
            return
        raised = call.excinfo.value
        examples = getattr(raised, "failures", [raised])
        if all(hasattr(example, "example") for example in examples):
            errors = [doctest_error(example) for example in examples]
        else:
            errors = [{**(compared if isinstance(raised, AssertionError) else {}), **error_of(raised)}]
        # On the report, since plugins that rerun tests make all the reports before they log any.
        report.neotest_errors = errors

    @pytest.hookimpl(trylast=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        progress = self.running.get(report.nodeid)
        if progress is None:
            return self.report_crashed_worker(report)
        if str(report.outcome) == "rerun":
            return None
        errors = (
            getattr(report, "neotest_errors", [{"message": report.longreprtext}]) if report.failed else []
        )
        if hasattr(getattr(report, "context", None), "kwargs"):
            return self.report_subtest(progress, report, errors)
        progress.seconds += report.duration
        progress.errors += errors
        progress.text += text_of(report)
        progress.errored |= report.failed and report.when != "call"
        if progress.status != "failed" and (report.when == "call" or not report.passed):
            progress.status = report.outcome
        if report.when == "teardown":
            self.finish(report.nodeid, captured_in(report))
        return None

    def finish(self, nodeid: str, captured: str) -> None:
        progress = self.running.pop(nodeid)
        if progress.status is None:  # as with --setup-only
            return
        # Without capturing, what the test printed is only in the process's output.
        output = clip(progress.text + captured) if self.config.getoption("capture") != "no" else None
        emit(
            "result",
            **progress.address,
            status=progress.status,
            errored=progress.errored,
            duration_ms=progress.seconds * 1000,
            errors=progress.errors,
            output=output,
        )

    def report_subtest(self, progress: Progress, report: Any, errors: list[Json]) -> None:
        name = subtest_name(report.context)
        progress.subtests[name] = progress.subtests.get(name, 0) + 1
        name += f" #{progress.subtests[name]}" if progress.subtests[name] > 1 else ""
        address = {**progress.address, "detail": {**progress.address["detail"], "subtest": name}}
        output = clip(text_of(report) + captured_in(report))
        emit("result", **address, status=report.outcome, errors=errors, output=output)

    def report_crashed_worker(self, report: pytest.TestReport) -> None:
        """xdist's controller makes up this report for the test that a worker died in."""
        if str(report.when) != "???":
            return
        test, bracket, case = report.nodeid.partition("[")
        file, *names = test.split("::")
        address = {"file": real_path(str(self.config.rootpath / file)), "names": names}
        detail = {"case": bracket + case} if bracket else {}
        errors = [{"message": report.longreprtext}]
        emit("result", **address, detail=detail, status="failed", errored=True, errors=errors)

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        for nodeid in [nodeid for nodeid, progress in self.running.items() if progress.status == "failed"]:
            self.finish(nodeid, "")
        # Stopping at a failure raises a subclass.
        if excinfo.type is KeyboardInterrupt or isinstance(excinfo.value, pytest.exit.Exception):
            emit("error", message=f"pytest was interrupted: {excinfo.exconly()}")


def doctest_error(failure: Any) -> Json:
    first_line = failure.test.lineno
    error: Json = {"line": None if first_line is None else first_line + failure.example.lineno}
    if hasattr(failure, "exc_info"):
        return {**error_of(failure.exc_info[1]), **error}
    expected, actual = failure.example.want.rstrip("\n"), failure.got.rstrip("\n")
    message = f"Expected {expected or 'nothing'}, got {actual or 'nothing'}"
    return {**error, "message": clip(message), **comparison(actual, expected)}


class Selector:
    """Selects tests whose paths cannot be given to pytest, because it reads `[` and `::` as syntax."""

    def __init__(self, selection: str) -> None:
        entries = json.loads(Path(selection).read_text(encoding="utf-8"))
        self.wanted = [(Path(real_path(path)), names) for path, *names in entries]

    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        path = Path(real_path(str(collection_path)))
        on_the_way = any(path in (want, *want.parents) or want in path.parents for want, _ in self.wanted)
        return None if on_the_way else True

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = [item for item in items if self.wants(item)]

    def wants(self, item: pytest.Item) -> bool:
        address = address_of(item)
        path = Path(address["file"])
        spellings = (names_in_file(item), address["names"])
        return any(
            want in (path, *path.parents) and any(spelling[: len(names)] == names for spelling in spellings)
            for want, names in self.wanted
        )
