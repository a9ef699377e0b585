"""Runs unittest's own discovery, loader and runner on a plan from the adapter's unittest-plan.ts."""

from __future__ import annotations

import os
import sys
import unittest
from typing import Any

from neotest_events import Json
from neotest_loading import dotted, files_of, flatten, selecting, starts_in
from neotest_recorder import finish, watched


def load(plan: Json, pattern: str, name_patterns: Any) -> unittest.TestSuite:
    top = plan["top"]
    if top not in sys.path:
        sys.path.insert(0, top)
    labels: set[str] = set()
    loader = selecting(unittest.TestLoader(), plan, labels)
    loader.testNamePatterns = name_patterns

    def load_from(path: str) -> Any:
        label = path if os.path.isdir(path) else dotted(path, top)
        labels.add(label)
        return loader.discover(path, pattern, top) if label == path else loader.loadTestsFromName(label)

    starts = [start for path in plan["starts"] for start in starts_in(path, top, pattern)]
    suite = unittest.TestSuite(map(load_from, starts))
    # A file that its package's `load_tests` leaves out still runs when it is asked for by name.
    loaded = {file for test in flatten(suite) for file in files_of(test)}
    suite.addTests(load_from(file) for file in plan["packaged"] if os.path.realpath(file) not in loaded)
    return suite


def run(plan: Json, args: list[str]) -> int:
    class Planned(unittest.TestLoader):
        def discover(self, start_dir: str, pattern: str = "test*.py", top_level_dir: Any = None) -> Any:
            return watched(load(plan, pattern, self.testNamePatterns))

    sys.argv = ["python -m unittest", "discover", *args]
    program = unittest.main(None, testLoader=Planned(), exit=False)
    finish()
    return 0 if program.result.wasSuccessful() else 1
