"""Writes the events of src/adapters/events.ts, and turns exceptions into their errors."""

from __future__ import annotations

import atexit
import json
import os
import traceback
from typing import Any, Dict

Json = Dict[str, Any]

MAX_TEXT = 1_000_000
RUNNER_PACKAGES = ("_pytest", "pluggy", "importlib", "_frozen_importlib", "neotest_")

# Taken now, since tests may patch `open`, `json` or the environment.
_sink = open(os.environ.get("NEOTEST_EVENTS") or os.devnull, "ab", buffering=0)
atexit.register(_sink.close)
_encode = json.JSONEncoder(default=str).encode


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
