"""Writes the events of src/adapters/events.ts, and turns exceptions into their errors."""

from __future__ import annotations

import atexit
import json
import os
import re
import traceback
from functools import lru_cache
from typing import Any, Dict

Json = Dict[str, Any]

MAX_TEXT = 1_000_000
RUNNER_PACKAGES = ("_pytest", "pluggy", "importlib", "_frozen_importlib", "neotest_")

# Taken now, since tests may patch `open`, `json` or the environment.
_sink = open(os.environ.get("NEOTEST_EVENTS") or os.devnull, "ab", buffering=0)
atexit.register(_sink.close)
_encode = json.JSONEncoder(default=str).encode

real_path = lru_cache(maxsize=None)(os.path.realpath)


def emit(event: str, **fields: Any) -> None:
    _sink.write(_encode({"event": event, **fields}).encode() + b"\n")


def clip(text: str) -> str:
    if len(text) <= MAX_TEXT:
        return text
    half = MAX_TEXT // 2
    return f"{text[:half]}\n... {len(text) - MAX_TEXT} characters left out ...\n{text[-half:]}"


def comparison(actual: object, expected: object) -> Json:
    """Both sides of a failed equality, as text that a diff can be made of."""
    from pprint import pformat

    try:
        if isinstance(actual, str) and isinstance(expected, str):
            return {"actual": clip(actual), "expected": clip(expected)}
        return {"actual": clip(pformat(actual)), "expected": clip(pformat(expected))}
    except Exception:
        return {}


def errors_of(exception: BaseException) -> list[Json]:
    """One error, or one for each exception in a group."""
    error = error_of(exception)
    if not any(cls.__name__ == "BaseExceptionGroup" for cls in type(exception).__mro__):
        return [error]
    inner = [leaf for member in getattr(exception, "exceptions", []) for leaf in errors_of(member)]
    return [{**leaf, "frames": leaf["frames"] + error["frames"]} for leaf in inner]


def errors_in_text(exception: BaseException) -> list[Json]:
    """Of a module that does not import, unittest's discovery keeps only the printed traceback."""
    if not (isinstance(exception, ImportError) and str(exception).startswith("Failed to import test module")):
        return []
    last = str(exception).rpartition("Traceback (most recent call last):\n")[2]
    frames = [
        {"path": real_path(file), "line": int(line) - 1}
        for file, line in re.findall(r'^  File "([^<].*)", line (\d+)', last, re.MULTILINE)
        if os.path.basename(os.path.dirname(file)) not in ("unittest", "importlib")
    ]
    message = re.sub(r"\A(?: .*\n)*", "", last).strip()
    return [{"message": clip(message), "frames": frames[::-1]}]


def doctest_error(failure: Any) -> Json:
    first_line = failure.test.lineno
    error: Json = {"line": None if first_line is None else first_line + failure.example.lineno}
    if hasattr(failure, "exc_info"):
        return {**error_of(failure.exc_info[1]), **error}
    expected, actual = failure.example.want.rstrip("\n"), failure.got.rstrip("\n")
    message = f"Expected {expected or 'nothing'}, got {actual or 'nothing'}"
    return {**error, "message": clip(message), **comparison(actual, expected)}


def is_reporters_fault(exception: BaseException) -> bool:
    """Whether the innermost code that is neither the runner's nor Python's is ours."""
    frames = [frame for frame, _ in traceback.walk_tb(exception.__traceback__)]
    names = [str(frame.f_globals.get("__name__")) for frame in frames]
    outside = [
        name
        for name in names
        if not name.startswith(("_pytest", "pluggy", "importlib", "_frozen", "__main__"))
    ]
    return outside[-1].startswith("neotest_") if outside else "neotest" in str(exception)


def error_of(exception: BaseException) -> Json:
    error: Json = {}
    frames: list[Json] = []
    for frame, line in traceback.walk_tb(exception.__traceback__):
        code = frame.f_code
        if code.co_name == "assertEqual" and "__unittest" in frame.f_globals:
            error.update(comparison(frame.f_locals.get("first"), frame.f_locals.get("second")))
        internal = str(frame.f_globals.get("__name__")).startswith(RUNNER_PACKAGES)
        if line and not (internal or "__unittest" in frame.f_globals or code.co_filename.startswith("<")):
            frames.append(
                {"path": os.path.realpath(code.co_filename), "line": line - 1, "name": code.co_name}
            )
    if isinstance(exception, SyntaxError) and exception.filename and exception.lineno:
        frames = [frame for frame in frames if frame["name"] != "parse"]
        frames.append({"path": os.path.realpath(exception.filename), "line": exception.lineno - 1})
    return {**error, "message": clip(_message_of(exception)), "frames": frames[::-1][:50]}


def _message_of(exception: BaseException) -> str:
    try:
        text = exception.msg if isinstance(exception, SyntaxError) else str(exception)
    except Exception:
        text = ""
    if isinstance(exception, AssertionError) and text.startswith("assert "):
        return text
    name = type(exception).__name__
    return f"{name}: {text}" if text else name
