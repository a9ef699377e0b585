"""The pytest plugin of a run with logs, a trace or unsaved text. PYTEST_DONT_REWRITE"""

from __future__ import annotations

from typing import Any, Generator

import pytest
from neotest_values import values

# xdist's workers do not go through neotest_main.py.
values.start()


@pytest.hookimpl(hookwrapper=True, trylast=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> Generator[None, Any, None]:
    """pytest-cov would take the place of the trace, or store lines of text that is not on disk."""
    options = early_config.known_args_namespace
    if (values.traces or values.plan.get("unsaved")) and getattr(options, "cov_source", None):
        options.no_cov = True
    # By now pytest has put its own streams in place.
    values.tap_streams()
    yield


def pytest_configure(config: pytest.Config) -> None:
    if values.plan.get("trace"):
        config.pluginmanager.register(SharedFixtures(), "neotest-shared-fixtures")
    # pytest's own keys would remember the tests and failures of text that was never saved.
    cache: Any = getattr(config, "cache", None)
    if cache and "unsaved" in values.plan:
        store = cache.set
        cache.set = lambda key, value: None if key.startswith("cache/") else store(key, value)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call() -> None:
    """`capsys` has streams of its own."""
    values.tap_streams()


def pytest_sessionfinish() -> None:
    values.enter(None)


class SharedFixtures:
    """A shared fixture, such as a database's, could use up a trace's steps before its first test begins."""

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Generator[None, Any, None]:
        is_shared = fixturedef.scope != "function"
        if is_shared:
            values.pause()
        yield
        if is_shared:
            values.pause()
            values.resume()
