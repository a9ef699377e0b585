"""The pytest plugin of a run with coverage. PYTEST_DONT_REWRITE"""

from __future__ import annotations

from typing import Any, Generator

import pytest
from neotest_coverage import measurement
from neotest_pytest_items import address_of

# xdist's workers do not go through neotest_main.py.
measurement.start()


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> Generator[None, Any, None]:
    options = early_config.known_args_namespace
    if getattr(options, "cov_source", None) and not getattr(options, "no_cov", False):
        options.cov_context = None
        measurement.give_way(options.cov_config)
    yield


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item: pytest.Item) -> Generator[None, Any, None]:
    measurement.enter(address_of(item))
    yield
    measurement.enter(None)


@pytest.hookimpl(hookwrapper=True)
def pytest_fixture_setup(fixturedef: Any) -> Generator[None, Any, None]:
    """A shared fixture counts as outside any test, since the first test to need it is not its only user."""
    label = measurement.label
    if fixturedef.scope != "function":
        measurement.enter(None)
    yield
    measurement.switch(label)


def pytest_sessionfinish(session: pytest.Session) -> None:
    if hasattr(session.config, "workerinput"):
        measurement.finish(report=False)


@pytest.hookimpl(tryfirst=True)
def pytest_unconfigure() -> None:
    measurement.finish()
