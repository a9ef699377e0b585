"""The pytest plugin that spares a partial run the config's coverage and workers. PYTEST_DONT_REWRITE"""

from __future__ import annotations

from typing import Any, Generator

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    """The plugins' own flags would be errors where those are not installed."""
    parser.addoption("--neotest-no-cov", action="store_true", help="turns pytest-cov off")
    parser.addoption("--neotest-no-workers", action="store_true", help="has xdist start no workers")


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> Generator[None, Any, None]:
    options = early_config.known_args_namespace
    if options.neotest_no_cov and getattr(options, "cov_source", None):
        options.no_cov = True
    yield


@pytest.hookimpl(hookwrapper=True)
def pytest_cmdline_main(config: pytest.Config) -> Generator[None, Any, None]:
    if config.option.neotest_no_workers and getattr(config.option, "numprocesses", None):
        config.option.numprocesses = 0
    yield
