"""Runs a program once a debugger has attached, for runs on another machine.

neotest_debug.py PORT PROGRAM ARGUMENT...
"""

from __future__ import annotations

import importlib
import os
import runpy
import sys


def main(port: int, argv: list[str]) -> None:
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
    debugpy = importlib.import_module("debugpy")
    # A child process would wait for a debugger of its own.
    debugpy.configure(subProcess=False)
    debugpy.listen(("127.0.0.1", port))
    print("Waiting for the debugger to attach", flush=True)
    debugpy.wait_for_client()
    sys.argv = argv
    runpy.run_path(argv[0], run_name="__main__")


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
