"""Finds the line behind each `print` and each log record.

It listens at the streams and at the making of records, so `print`, the handlers and their stacks
stay as they are.
"""

from __future__ import annotations

import builtins
import io
import logging
import os
import sys
from functools import wraps
from types import FrameType
from typing import Any, Callable, Tuple

from neotest_events import Json, emit
from neotest_lines import LIBRARY, PROJECT, Tally, is_due, kind_of

# A test may patch a built-in function, and count its calls.
globals()["__builtins__"] = dict(vars(builtins))
_getframe = sys._getframe

# How many frames of a library, such as pprint or click, may lie between the project's line and the stream.
MAX_FRAMES = 12
# With more streams than this, the closed ones are forgotten.
MAX_STREAMS = 8
# A forked process may end without notice, so it sends this many texts one by one.
EAGER_TEXTS = 1000
# A long run sends a test's first texts only at its end, which halves the cost of logs.
PROMPT_TESTS, HELD_TEXTS = 20, 32

Place = Tuple[str, int]


def place_from(frame: FrameType | None) -> Place | None:
    for _ in range(MAX_FRAMES):
        kind = frame and kind_of(frame.f_code.co_filename)
        if frame is None or kind is not LIBRARY:
            return (frame.f_code.co_filename, frame.f_lineno) if frame and kind is PROJECT else None
        frame = frame.f_back
    return None


def is_closed(stream: Any) -> bool:
    try:
        return bool(stream.closed)
    except ValueError:  # it was detached from its buffer
        return True


def is_plain(value: object) -> bool:
    cls = type(value)
    return value is None or cls is str or cls is int or cls is float or cls is bool


class Verbatim(str):
    def __repr__(self) -> str:
        return self


class Logs:
    def __init__(self, limits: Json) -> None:
        self.limits = limits
        self.test: Json | None = None
        self.lines: dict[Place, Tally] = {}
        self.unsent: dict[Place, Tally] = {}
        self.count = 0
        # By the stream's id: the stream, our `write`, and the one that it had of its own before.
        self.tapped: dict[int, tuple[Any, Any, Any]] = {}
        # A record with the user's objects: its id, place and level, and its text if no handler formats it.
        self.waiting: tuple[int, Place, str, str] | None = None
        self.eager = self.tests = 0
        self.hear_records()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self.forked)

    def forked(self) -> None:
        self.lines, self.unsent, self.count, self.eager = {}, {}, 0, EAGER_TEXTS

    def enter(self, test: Json | None) -> None:
        self.stop_waiting()
        for place, tally in list(self.lines.items()):
            if tally.begun:
                self.add(place, tally.begun)
        self.send()
        self.test, self.lines, self.count = test, {}, 0
        self.tests += test is not None

    def tap_streams(self) -> None:
        """Listens to the streams that are in place now. They stay the objects that they were."""
        if len(self.tapped) > MAX_STREAMS:
            self.tapped = {key: one for key, one in self.tapped.items() if not is_closed(one[0])}
        for stream in (sys.stdout, sys.stderr):
            # A mock in its place must keep the `write` that the test asserts on.
            if (
                id(stream) not in self.tapped
                and issubclass(type(stream), io.IOBase)
                and hasattr(stream, "__dict__")
            ):
                before, tap = vars(stream).get("write"), self.around(stream.write)
                vars(stream)["write"] = tap
                self.tapped[id(stream)] = (stream, tap, before)

    def release_streams(self) -> None:
        for stream, tap, before in self.tapped.values():
            if vars(stream).get("write") is tap:
                del stream.write
                if before:
                    stream.write = before
        self.tapped = {}

    def around(self, original: Callable[[str], int]) -> Callable[[str], int]:
        length = self.limits["text"] + 1

        def write(text: str) -> int:
            written = original(text)
            try:
                frame = _getframe(1)
                file = frame.f_code.co_filename
                place = (file, frame.f_lineno) if kind_of(file) is PROJECT else place_from(frame)
                if place:
                    tally = self.lines.get(place) or self.tally_of(place)
                    # `print` writes each argument, separator and ending by itself.
                    text = str.__str__(text)
                    whole = (tally.begun + text[:length])[:length]
                    tally.begun = "" if text[-1:] == "\n" else whole
                    if not tally.begun and whole.strip():
                        self.add(place, whole.strip("\r\n"))
            except Exception:
                # The stack may be nearly full, and an error here would become the test's.
                pass
            return written

        return write

    def hear_records(self) -> None:
        create, get_message = logging.LogRecord.__init__, logging.LogRecord.getMessage

        @wraps(create)
        def created(record: logging.LogRecord, *args: Any, **options: Any) -> None:
            create(record, *args, **options)
            try:
                self.record(record, _getframe(1))
            except Exception:
                # Arguments that do not fit the message are for the handlers to complain of.
                pass

        @wraps(get_message)
        def formatted(record: logging.LogRecord) -> str:
            message = get_message(record)
            if self.waiting and self.waiting[0] == id(record):
                self.stop_waiting(message)
            return message

        logging.LogRecord.__init__ = created  # type: ignore[method-assign, assignment]
        logging.LogRecord.getMessage = formatted  # type: ignore[method-assign, assignment]

    def record(self, record: logging.LogRecord, frame: FrameType | None) -> None:
        self.stop_waiting()
        place: Place | None = (record.pathname, record.lineno)
        if kind_of(record.pathname) is not PROJECT:
            while frame and frame.f_code.co_filename != record.pathname:
                frame = frame.f_back
            place = place_from(frame)
        if not place:
            return
        message, args = record.msg, record.args
        if type(message) is str and type(args) is tuple and all(map(is_plain, args)):
            self.add(place, f"{record.levelname} {message % args if args else message}")
        else:
            # Formatting would call `__str__` once more than the handlers do.
            self.waiting = (id(record), place, record.levelname, self.unformatted(message, args))

    def unformatted(self, message: Any, args: Any) -> str:
        from neotest_display import show

        def safe(value: object) -> object:
            return value if is_plain(value) else Verbatim(show(value, self.limits["text"]))

        text = str(safe(message))
        try:
            if type(args) is dict and "%(" in text:
                return text % {key: safe(value) for key, value in args.items()}
            return text % (tuple(map(safe, args)) if type(args) is tuple else safe(args))
        except (TypeError, ValueError, KeyError):
            return text

    def stop_waiting(self, message: str | None = None) -> None:
        waiting, self.waiting = self.waiting, None
        if waiting:
            self.add(waiting[1], f"{waiting[2]} {waiting[3] if message is None else str.__str__(message)}")

    def tally_of(self, place: Place) -> Tally:
        return self.lines.setdefault(place, Tally(self.limits))

    def add(self, place: Place, text: str) -> None:
        tally = self.unsent[place] = self.lines.get(place) or self.tally_of(place)
        tally.add(text)
        self.count += 1
        is_held = self.tests > PROMPT_TESTS and self.count < HELD_TEXTS
        if self.count <= self.eager or (is_due(self.count) and not is_held):
            self.send()

    def send(self) -> None:
        if not self.unsent:
            return
        unsent, self.unsent = self.unsent, {}
        logs = [{"path": path, "line": line - 1, **one.take()} for (path, line), one in list(unsent.items())]
        emit("logs", by=self.test, logs=logs)
