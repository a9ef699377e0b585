"""Measures with coverage.py, in a context for each test. NEOTEST_COVERAGE names a folder for its data."""

from __future__ import annotations

import json
import os
import sys
import warnings
from importlib import import_module
from typing import Any

from neotest_events import Json, emit

FOLDER = os.environ.get("NEOTEST_COVERAGE")
LABEL = "neotest:"
# A partial run can cause each of these warnings, so they are silenced.
QUIET = ["no-data-collected", "module-not-imported", "module-not-measured", "no-ctracer", "already-imported"]
_encode = json.JSONEncoder().encode


def tracing_core() -> str:
    """Chooses the tracer.

    Asking for a missing C tracer ends the process, or gives a warning that may be an error.
    """
    try:
        import_module("coverage.tracer")
    except ImportError:
        return "pytrace"
    return "ctrace"


def drop_dynamic_context_once(coverage_class: Any) -> None:
    """Turns off the project's dynamic context, which would replace our labels.

    It applies to the next measurement that starts, which is pytest-cov's.
    """
    start = coverage_class.start

    def start_without(coverage: Any) -> None:
        coverage_class.start = start
        coverage.set_option("run:dynamic_context", None)
        start(coverage)

    coverage_class.start = start_without


class Measurement:
    def __init__(self) -> None:
        self.coverage: Any = None
        # Whether we started the measurement and must stop it. Otherwise a plugin of the project owns it.
        self.own = False
        self.config_file: str | bool = True
        self.label = ""

    def start(self) -> None:
        if not FOLDER or self.coverage:
            return
        try:
            from coverage import Coverage
        except ImportError:
            return self.give_up(f"coverage is not installed for {sys.executable}. Install it with pip.")
        os.makedirs(FOLDER, exist_ok=True)
        # The variables also reach pytest-cov and the processes that tests start. The sysmon core has no
        # contexts.
        os.environ.update(COVERAGE_FILE=os.path.join(FOLDER, "data"), COVERAGE_CORE=tracing_core())
        try:
            coverage = Coverage(data_suffix=True)
            coverage.set_option("run:dynamic_context", None)
            coverage.set_option("run:disable_warnings", QUIET + coverage.get_option("run:disable_warnings"))
            coverage.start()
        except Exception as error:
            return self.give_up(f"coverage.py did not start: {error}")
        self.coverage, self.own = coverage, True

    def give_up(self, why: str) -> None:
        emit("no_coverage", message=f"{why} The tests run without coverage.")

    def give_way(self, config_file: str) -> None:
        """pytest-cov measures with its own settings, and only one measurement can be under way."""
        if self.own:
            self.coverage.stop()
            drop_dynamic_context_once(type(self.coverage))
        self.own, self.config_file = False, config_file

    def enter(self, address: Json | None) -> None:
        """Credits the code that runs from now on to this test, or to no test if none is given."""
        self.switch(LABEL + _encode(address) if address else "")

    def switch(self, label: str) -> None:
        current = (
            self.coverage and label != self.label and (self.coverage if self.own else self.coverage.current())
        )
        if current:
            current.switch_context(label)
        self.label = label

    def finish(self, report: bool = True) -> None:
        coverage, self.coverage = self.coverage, None
        if not coverage:
            return
        try:
            # The project may turn warnings into errors.
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if self.own:
                    coverage.stop()
                    coverage.save()
                if report:
                    from neotest_coverage_data import report_all

                    report_all(type(coverage)(config_file=self.config_file), LABEL)
        except Exception as error:
            version = getattr(sys.modules["coverage"], "__version__", "")
            emit("no_coverage", message=f"The data of coverage.py {version} cannot be read: {error!r}.")


measurement = Measurement()
