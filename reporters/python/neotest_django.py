"""The project's own TEST_RUNNER, with the reporter in it. Django imports this once it has its settings."""

from __future__ import annotations

import unittest
from typing import Any

from django.conf import settings
from django.test.utils import get_runner
from neotest_unittest import Loader, reporting


class Runner(get_runner(settings)):  # type: ignore[misc]
    test_loader = Loader()

    def get_resultclass(self) -> Any:
        return reporting(super().get_resultclass() or unittest.TextTestResult)
