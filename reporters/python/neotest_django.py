"""Runs Django's `test` command with the project's own TEST_RUNNER, and the reporter in it."""

from __future__ import annotations

import os
import runpy
import sys
import unittest
from typing import Any

from neotest_events import Json, emit, real_path
from neotest_loading import dotted, is_package, selecting, starts_in
from neotest_recorder import finish, listen, results, watched
from neotest_selection import is_within

plan: Json = {}


def run(given: Json, args: list[str]) -> int:
    """Goes through manage.py, since that is what knows the project's settings."""
    from django.core.management.utils import get_command_line_option

    plan.update(given, runner=get_command_line_option(["", "", *args], "--testrunner"))
    sys.argv = [plan["manage"], "test", *args, "--testrunner=neotest_django.Runner"]
    try:
        if os.path.exists(plan["manage"]):
            sys.path[0] = os.path.dirname(plan["manage"])
            runpy.run_path(plan["manage"], run_name="__main__")
        else:
            runpy.run_module("django", run_name="__main__")
    finally:
        finish()
    return 0


def outside_packages(path: str) -> str:
    folder = path if os.path.isdir(path) else os.path.dirname(path)
    while is_package(folder) and os.path.dirname(folder) != folder:
        folder = os.path.dirname(folder)
    return folder


def top_of(path: str) -> str:
    """The folder that the project names this module from. Under another name, its models would not load."""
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


def labels_for(runner: Any) -> list[str]:
    labels = []
    for path in map(real_path, plan["starts"]):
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


def runner_class() -> type:
    from django.conf import settings
    from django.test.utils import get_runner

    base = get_runner(settings, plan["runner"])

    class Runner(base):  # type: ignore[misc,valid-type]
        def run_tests(self, test_labels: Any, *args: Any, **options: Any) -> Any:
            if hasattr(self, "test_loader"):
                labels = labels_for(self)
                self.test_loader: Any = selecting(self.test_loader, plan["wanted"], set(labels))
            else:
                labels = exact_labels()
                watch_first_suite()
            # With no label, a custom runner applies its own.
            labels = [*([] if plan["whole"] else labels), *test_labels]
            failures = super().run_tests(labels, *args, **options)
            if not results:
                name = f"{base.__module__}.{base.__name__}"
                advice = 'If it starts pytest, set builtin.python.runner = "pytest".'
                emit("warn_once", message=f"{name} ran no unittest suite, so it gave no results. {advice}")
            return failures

        def build_suite(self, *args: Any, **options: Any) -> Any:
            return watched(super().build_suite(*args, **options))

        def run_suite(self, suite: Any, *args: Any, **options: Any) -> Any:
            return super().run_suite(watched(suite), *args, **options)

    return Runner


def __getattr__(name: str) -> type:
    """Django asks for `Runner` once it has its settings."""
    if name != "Runner":
        raise AttributeError(name)
    return runner_class()
