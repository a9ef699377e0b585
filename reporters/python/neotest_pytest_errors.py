"""Turns pytest's failures into errors and text. All use of its private parts is here, each behind a check."""

from __future__ import annotations

import linecache
import re
from io import StringIO
from typing import Any

import pytest
from neotest_events import Json, clip, comparison, doctest_error, errors_of


def text_of(report: Any) -> str:
    """The failure as pytest prints it."""
    if isinstance(report.longrepr, tuple):
        return f"{report.longrepr[2]}\n"
    if not report.longrepr:
        return ""
    try:
        from _pytest._io import TerminalWriter

        text = StringIO()
        writer = TerminalWriter(text)
        writer.hasmarkup = True
        report.toterminal(writer)
        return text.getvalue()
    except (ImportError, AttributeError, TypeError):
        return f"{report.longreprtext}\n"


def captured_in(report: pytest.TestReport) -> str:
    return "".join(f"--- {title} ---\n{clip(content).rstrip()}\n" for title, content in report.sections)


def collection_errors(report: Any) -> list[Json]:
    raised = getattr(getattr(getattr(report, "call", None), "excinfo", None), "value", None)
    if raised is None:
        return [{"message": clip(report.longreprtext)}]
    return errors_of(isinstance(raised, pytest.Collector.CollectError) and raised.__cause__ or raised)


def test_errors(item: pytest.Item, report: Any, raised: BaseException, compared: Json) -> list[Json]:
    if isinstance(raised, pytest.FixtureLookupError):
        said = getattr(report.longrepr, "errorstring", None) or report.longreprtext
        return [{"message": clip(said), "line": line_of_def(item)}]
    examples = getattr(raised, "failures", None)
    examples = examples if isinstance(examples, list) and examples else [raised]
    if all(hasattr(example, "example") and hasattr(example, "test") for example in examples):
        return [doctest_error(example) for example in examples]
    if isinstance(raised, AssertionError):
        return [{**compared, **error} for error in errors_of(raised)]
    return errors_of(raised)


def line_of_def(item: pytest.Item) -> int | None:
    path, first, _ = item.reportinfo()
    if first is None or str(path) != str(item.path):
        return None
    lines = enumerate(linecache.getlines(str(path))[first:], first)
    return next((row for row, line in lines if re.match(r"\s*(async\s+)?def\s", line)), first)


def missed_threshold(config: pytest.Config) -> str | None:
    """pytest-cov fails the session for a missed threshold, and reports the reason only to the terminal."""
    plugin = config.pluginmanager.get_plugin("_cov")
    total = getattr(plugin, "cov_total", None)
    wanted = getattr(getattr(plugin, "options", None), "cov_fail_under", None)
    if total is None or wanted is None or total >= wanted:
        return None
    return f"Coverage is {total:.2f}%, and pytest-cov requires {wanted:g}%."


def compared_sides(op: str, left: object, right: object) -> Json:
    return comparison(left, right) if op == "==" else {}
