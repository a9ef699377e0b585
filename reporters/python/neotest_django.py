"""Runs Django's `test` command with the project's own TEST_RUNNER, and the reporter in it."""

from __future__ import annotations

import os
import runpy
import signal
import sys
import unittest
from typing import Any

from neotest_events import Json, emit, real_path
from neotest_loading import dotted, is_package, selecting, starts_in
from neotest_recorder import finish, listen, results, watched
from neotest_selection import is_within
from neotest_standby_notes import end_start_up

plan: Json = {}


def run(given: Json, args: list[str]) -> int:
    """Goes through manage.py or the project's launcher, since that is what knows its settings."""
    from django.core.management.utils import get_command_line_option

    plan.update(given, runner=get_command_line_option(["", "", *args], "--testrunner"))
    if "launcher" in plan:
        sys.argv = [plan["launcher"], *args]
        report_from_any_runner()
    else:
        sys.argv = [plan["manage"], "test", *args, "--testrunner=neotest_django.Runner"]
    try:
        if os.path.exists(sys.argv[0]):
            sys.path[0] = os.path.dirname(sys.argv[0])
            runpy.run_path(sys.argv[0], run_name="__main__")
        else:
            runpy.run_module("django", run_name="__main__")
    except SystemExit as end:
        # A launcher may exit with the number of failures, which would look like a crash.
        if not (results and end.code):
            raise
        return 1
    finally:
        finish()
    return 0


def report_from_any_runner() -> None:
    """A launcher makes its runner itself, and might not accept `--testrunner`."""
    from django.test.runner import DiscoverRunner

    DiscoverRunner.__new__ = lambda base, *args, **options: object.__new__(reporting(base))


def outside_packages(path: str) -> str:
    folder = path if os.path.isdir(path) else os.path.dirname(path)
    while is_package(folder) and os.path.dirname(folder) != folder:
        folder = os.path.dirname(folder)
    return folder


def top_of(path: str) -> str:
    """Returns the folder from which the project imports this module.

    Under another name, its models would not load.
    """
    from django.apps import apps

    for app in sorted(apps.get_app_configs(), key=lambda app: -len(app.path)):
        top = home = real_path(app.path)
        for _ in app.name.split("."):
            top = os.path.dirname(top)
        if is_within(path, home) or (is_within(home, path) and is_within(path, top)):
            return str(top)
    base = outside_packages(path)
    entries = [real_path(entry or ".") for entry in sys.path]
    named = [entry for entry in entries if is_within(base, entry) and "." not in base[len(entry) :]]
    if not named:
        sys.path.insert(1, base)
    return str(max(named, key=len, default=base))


def path_of(label: str) -> str:
    stems = [os.path.join(entry, *label.split(".")) for entry in sys.path]
    paths = [label, *stems, *(f"{stem}.py" for stem in stems)]
    return real_path(next(filter(os.path.exists, paths), "."))


def starts_among(labels: list[str]) -> list[str]:
    """Returns the requested tests within a launcher's labels.

    A launcher may run each part of its suite separately.
    """
    starts = list(map(real_path, plan["starts"]))
    pairs = [(start, part) for part in map(path_of, labels) for start in starts]
    inner = [max(pair, key=len) for pair in pairs if is_within(*pair) or is_within(*pair[::-1])]
    return list(dict.fromkeys(inner)) if labels else starts


def labels_for(runner: Any, paths: list[str]) -> list[str]:
    labels = []
    for path in paths:
        if path == real_path(os.getcwd()):
            labels.append(".")
            continue
        top = top_of(path)
        for start in starts_in(path, top, getattr(runner, "pattern", None) or "test*.py"):
            is_folder = os.path.isdir(start)
            labels.append(os.path.relpath(start) if is_folder else dotted(start, top))
            if is_folder and top != outside_packages(start):
                runner.top_level = getattr(runner, "top_level", None) or top
    return labels


def exact_labels() -> list[str]:
    """For a runner with no loader of ours. Only a class or its method can be named without calling it."""
    labels = []
    for want in plan["wanted"]:
        names = [] if want.get("function") else want["names"]
        module = dotted(want["path"], top_of(want["path"]))
        labels.append(".".join([module, *names]))
    return labels


def watch_first_suite() -> None:
    run = unittest.TestSuite.run

    def run_and_report(suite: Any, result: Any, *args: Any) -> Any:
        unittest.TestSuite.run = run  # type: ignore[method-assign]
        listen(suite, result)
        return run(suite, result, *args)

    unittest.TestSuite.run = run_and_report  # type: ignore[assignment]


def reporting(base: type) -> type:
    class Runner(base):  # type: ignore[misc]
        def run_tests(self, test_labels: Any = None, *args: Any, **options: Any) -> Any:
            given = list(test_labels or [])
            bounds, added = (given, []) if "launcher" in plan else ([], given)
            starts = starts_among(bounds)
            if not starts:
                return 0
            if hasattr(self, "test_loader"):
                labels = labels_for(self, starts)
                self.test_loader: Any = selecting(self.test_loader, plan, set(labels))
            else:
                labels = exact_labels()
                watch_first_suite()
            # The whole suite is what the launcher names or, with no label, what the runner finds.
            failures = super().run_tests(given if plan["whole"] else labels + added, *args, **options)
            if not results:
                name = f"{base.__module__}.{base.__name__}"
                advice = 'If it starts pytest, set builtin.python.runner = "pytest".'
                emit("warn_once", message=f"{name} ran no unittest suite, so it gave no results. {advice}")
            return failures

        def build_suite(self, *args: Any, **options: Any) -> Any:
            return watched(super().build_suite(*args, **options))

        def setup_databases(self, **options: Any) -> Any:
            # Most drivers connect with no audit event.
            if options.get("aliases", True):
                end_start_up("the set-up of databases")
            return super().setup_databases(**options)

        def run_suite(self, suite: Any, *args: Any, **options: Any) -> Any:
            # Django defers the first Ctrl-C until a test ends, which an endless loop never does. Deferring is
            # right while Django creates or drops its databases, so only the tests are made interruptible.
            deferring = signal.getsignal(signal.SIGINT)
            if not hasattr(deferring, "called"):
                return super().run_suite(watched(suite), *args, **options)
            if deferring.called:  # type: ignore[union-attr]
                raise KeyboardInterrupt
            signal.signal(signal.SIGINT, signal.default_int_handler)
            try:
                return super().run_suite(watched(suite), *args, **options)
            finally:
                signal.signal(signal.SIGINT, deferring)

    return Runner


def __getattr__(name: str) -> type:
    """Django asks for `Runner` once it has its settings."""
    if name != "Runner":
        raise AttributeError(name)
    from django.conf import settings
    from django.test.utils import get_runner

    return reporting(get_runner(settings, plan["runner"]))
