"""Turns coverage.py's data into events. All use of its private parts is here."""

from __future__ import annotations

import json
import os
import sqlite3
from contextlib import closing
from itertools import groupby
from typing import Any, Iterator

from neotest_events import Json, emit, real_path

# The database's schema is documented. coverage.py's Python interface would take a query for each test and
# file.
ARCS = """select context, path, group_concat(fromno || ' ' || tono, ' ') from arc
    join context on context.id = context_id join file on file.id = file_id group by context_id, file_id"""
LINES = """select context, path, numbits from line_bits
    join context on context.id = context_id join file on file.id = file_id order by context_id"""


class Source:
    """One file as coverage.py's reports count it: each statement by its first line, without excluded code."""

    def __init__(self, coverage: Any, path: str, with_branches: bool) -> None:
        self.path = real_path(os.path.abspath(path))
        self.reporter = coverage._get_file_reporter(path)
        self.lines = sorted(self.reporter.lines())
        self.branches = self.numbered_branches() if with_branches else {}
        self.known: dict[str | bytes, Json] = {}

    def numbered_branches(self) -> dict[tuple[int, int], list[int]]:
        reporter = self.reporter
        exits, excluded = reporter.exit_counts(), reporter.excluded_lines()
        plain = reporter.no_branch_lines() | excluded
        arcs = sorted(
            arc
            for arc in reporter.arcs()
            if exits.get(arc[0], 0) > 1 and arc[0] not in plain and arc[1] not in excluded
        )
        by_line = groupby(arcs, key=lambda arc: arc[0])
        return {arc: [line - 1, number] for line, own in by_line for number, arc in enumerate(own)}

    def measurable(self) -> Json:
        return {
            "path": self.path,
            "lines": [line - 1 for line in self.lines],
            "branches": list(self.branches.values()),
        }

    def ran(self, stored: str | bytes) -> Json:
        if stored not in self.known:
            from coverage.numbits import numbits_to_nums

            numbers = list(map(int, stored.split())) if isinstance(stored, str) else numbits_to_nums(stored)
            arcs = self.reporter.translate_arcs(zip(numbers[::2], numbers[1::2])) if self.branches else []
            lines = self.reporter.translate_lines({line for line in numbers if line > 0})
            branches = [self.branches[arc] for arc in arcs if arc in self.branches]
            self.known[stored] = {
                "path": self.path,
                "lines": [line - 1 for line in lines],
                "branches": branches,
            }
        return self.known[stored]


def reported_files(coverage: Any, data: Any) -> list[str]:
    """The measured files that pass `include` and `omit` of the project's `[report]`."""
    files = list(data.measured_files())
    include, omit = coverage.get_option("report:include"), coverage.get_option("report:omit")
    if not include and not omit:
        return files
    try:
        from coverage.files import GlobMatcher, prep_patterns
    except ImportError:
        return files_in_report(coverage, data)
    included, omitted = (GlobMatcher(prep_patterns(patterns or [])) for patterns in (include, omit))
    return [
        path
        for path in files
        if (not include or included.match(os.path.abspath(path)))
        and not (omit and omitted.match(os.path.abspath(path)))
    ]


def files_in_report(coverage: Any, data: Any) -> list[str]:
    """Reads the data through the public interface, which is slower since it parses every file."""
    from coverage import CoverageException

    report = data.data_filename() + "-report.json"
    try:
        coverage.json_report(outfile=report, ignore_errors=True)
    except CoverageException:  # the patterns leave no file
        return []
    with open(report, encoding="utf-8") as stream:
        listed = {os.path.abspath(name) for name in json.load(stream)["files"]}
    return [path for path in data.measured_files() if os.path.abspath(path) in listed]


def sources_of(coverage: Any, data: Any) -> Iterator[tuple[str, Source]]:
    from coverage import CoverageException

    reporters = os.path.dirname(real_path(__file__))
    for path in reported_files(coverage, data):
        if os.path.dirname(real_path(path)) != reporters:
            try:
                yield path, Source(coverage, path, data.has_arcs())
            except (CoverageException, OSError):  # code that a test made, and a file that does not parse
                continue


def report_all(coverage: Any, label: str) -> None:
    """The `coverage` object has measured nothing itself. It gathers what all processes have saved."""
    coverage.load()
    coverage.combine()
    data = coverage.get_data()
    sources = dict(sources_of(coverage, data))
    for source in sources.values():
        emit("measurable", sources=[source.measurable()])
    if not sources:
        return emit("no_coverage", message="coverage.py measured no file. Check its `source` and `include`.")
    with closing(sqlite3.connect(data.data_filename())) as database:
        rows = database.execute(ARCS if data.has_arcs() else LINES)
        for context, own in groupby(rows, key=lambda row: row[0]):
            ran = [sources[path].ran(stored) for _, path, stored in own if path in sources]
            address = context.partition(label)[2]
            emit("covered", sources=ran, by=json.loads(address) if address else None)
