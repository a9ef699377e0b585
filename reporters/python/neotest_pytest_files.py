"""A pytest plugin that prints the files which pytest would collect, and imports none. PYTEST_DONT_REWRITE"""

from __future__ import annotations

import json
import os
from typing import Any, Generator

import pytest
from neotest_events import real_path

# With these options, plugins would replace the reports of the last real run with empty ones.
REPORT_OPTIONS = ("xmlpath", "htmlpath", "report_log", "json_report", "allure_report_dir")

files: list[str] = []


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> Generator[None, Any, None]:
    # pytest-cov would begin by erasing its stored data.
    early_config.known_args_namespace.cov_source = []
    yield


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config: pytest.Config) -> None:
    for name in REPORT_OPTIONS:
        if getattr(config.option, name, None):
            setattr(config.option, name, None)
    config.option.log_file = os.devnull


@pytest.hookimpl(tryfirst=True)
def pytest_make_collect_report(collector: pytest.Collector) -> pytest.CollectReport | None:
    # Before pytest 8, a package is a kind of file.
    if not isinstance(collector, pytest.File) or isinstance(collector, pytest.Package):
        return None
    files.append(real_path(str(collector.path)))
    return pytest.CollectReport(collector.nodeid, "passed", None, [])


def pytest_unconfigure() -> None:
    print(f"\nneotest-files {json.dumps(files)}")
