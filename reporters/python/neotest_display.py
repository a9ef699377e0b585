"""Shows a value without running any of the user's code, since a `repr` or a property may query a database.

Only the methods of built-in base classes are called, and attributes are read from where they are stored.
"""

from __future__ import annotations

import builtins
from collections import deque
from itertools import islice
from types import FunctionType, GetSetDescriptorType, MemberDescriptorType, MethodType, ModuleType
from typing import Any, Callable, Iterable

# A test may patch a built-in function, and count its calls.
globals()["__builtins__"] = dict(vars(builtins))

MAX_ITEMS = 20
MAX_DEPTH = 3
MAX_INT_BITS = 1500

_name_of, _bases_of, _namespace_of = (
    vars(type)[name].__get__ for name in ("__name__", "__mro__", "__dict__")
)

BRACKETS = ((list, "[]"), (tuple, "()"), (set, "{}"), (frozenset, "{}"), (deque, "[]"))
# These are written in C, so their `repr` also suits their subclasses.
NATIVE = ("datetime.date", "datetime.timedelta", "datetime.timezone", "decimal.Decimal", "builtins.range")
CLOCKS = {
    "datetime.datetime": ("year", "month", "day", "hour", "minute", "second", "microsecond"),
    "datetime.time": ("hour", "minute", "second", "microsecond"),
}
# The `repr` of these calls methods that a subclass may replace.
EXACT = (
    *("uuid.UUID", "fractions.Fraction", "re.Pattern", "zoneinfo.ZoneInfo", "datetime.timezone"),
    *(f"pathlib.{pure}{system}Path" for pure in ("", "Pure") for system in ("Posix", "Windows")),
)


def full_name(cls: type) -> str:
    module = vars(type)["__module__"].__get__(cls)
    return f"{module.partition('.')[0] if type(module) is str else ''}.{_name_of(cls)}"


def attributes_of(value: object) -> dict[str, Any]:
    """What the instance itself stores, in its dictionary and its slots."""
    found: dict[Any, Any] = {}
    for cls in _bases_of(type(value))[::-1]:
        namespace = _namespace_of(cls)
        holder: Any = namespace.get("__dict__")
        if type(holder) is GetSetDescriptorType or type(holder) is MemberDescriptorType:
            stored = holder.__get__(value)
            if issubclass(type(stored), dict):
                found.update(pair for pair in dict.items(stored) if type(pair[0]) is str)
        for name, slot in namespace.items() if "__slots__" in namespace else ():
            try:
                if type(slot) is MemberDescriptorType:
                    found[name] = slot.__get__(value)
            except AttributeError:
                pass
    return found


def show(value: object, limit: int) -> str:
    try:
        text = Display(limit).of(value, 0)
    except Exception:
        # Another thread may change a container meanwhile, or the stack may be nearly full.
        text = f"<{_name_of(type(value))}>"
    return text if len(text) <= limit else text[:limit] + "…"


def show_exception(error: BaseException, limit: int) -> str:
    args = vars(BaseException)["args"].__get__(error)
    words = ", ".join(str.__str__(arg) if issubclass(type(arg), str) else show(arg, limit) for arg in args)
    text = f"{_name_of(type(error))}: {words}" if words else _name_of(type(error))
    return text if len(text) <= limit else text[:limit] + "…"


class Display:
    def __init__(self, room: int) -> None:
        self.room = room

    def of(self, value: Any, depth: int) -> str:
        before = self.room
        text = self.text_of(value, type(value), depth)
        self.room = before - len(text) - 2
        return text

    def text_of(self, value: Any, cls: type, depth: int) -> str:
        if value is None or cls is bool or cls is float:
            return repr(value)
        if cls is int:
            return self.integer(value)
        if cls is str or cls is bytes or cls is bytearray:
            return repr(value[: max(self.room, MAX_ITEMS) + 1])
        if issubclass(cls, dict):
            pairs = self.joined(dict.items(value), dict.__len__(value), depth, self.pair)
            return f"{{{pairs}}}" if cls is dict else f"{_name_of(cls)}({{{pairs}}})"
        for base, brackets in BRACKETS:
            if issubclass(cls, base):
                return self.collection(value, cls, base, brackets, depth)
        return self.other(value, cls, depth)

    def integer(self, value: int) -> str:
        bits = int.bit_length(value)
        return int.__repr__(value) if bits <= MAX_INT_BITS else f"<int of {bits} bits>"

    def collection(self, value: Any, cls: type, base: Any, brackets: str, depth: int) -> str:
        items, size = base.__iter__(value), base.__len__(value)
        fields = next(
            (names["_fields"] for names in map(_namespace_of, _bases_of(cls)) if "_fields" in names), 0
        )
        if base is tuple and type(fields) is tuple and all(type(name) is str for name in fields):
            return f"{_name_of(cls)}({self.joined(zip(fields, items), size, depth, self.field)})"
        inner = self.joined(items, size, depth, self.of) + ("," if base is tuple and size == 1 else "")
        text = brackets[0] + inner + brackets[1]
        if cls is list or cls is tuple or (cls is set and size):
            return text
        return f"{_name_of(cls)}({text if size else ''})"

    def other(self, value: Any, cls: type, depth: int) -> str:
        name = _name_of(cls)
        if issubclass(cls, type):
            return f"<class {_name_of(value)}>"
        if cls is FunctionType:
            return f"<function {value.__name__}>"
        if cls is MethodType:
            return self.of(value.__func__, depth)
        if issubclass(cls, BaseException):
            args = vars(BaseException)["args"].__get__(value)
            return f"{name}({self.joined(args, len(args), depth, self.of)})"
        bases = {full_name(base): base for base in _bases_of(cls)}
        stored = attributes_of(value)
        if "enum.Enum" in bases and type(stored.get("_name_")) is str:
            return f"{name}.{stored['_name_']}"
        if issubclass(cls, ModuleType):
            return f"<module {self.of(stored.get('__name__'), depth)}>"
        known = self.standard(value, cls, bases)
        if known is not None:
            return known
        public = {key: item for key, item in stored.items() if not key.startswith("_")} or stored
        return (
            f"{name}({self.joined(public.items(), len(public), depth, self.field)})"
            if public
            else f"<{name}>"
        )

    def standard(self, value: Any, cls: type, bases: dict[str, Any]) -> str | None:
        """The standard library's plain values, and subclasses of numbers and strings."""
        if issubclass(cls, int):
            return self.integer(value)
        scalar: Any
        for scalar in (float, complex):
            if issubclass(cls, scalar):
                return str(scalar.__repr__(value))
        for scalar in (str, bytes):
            if issubclass(cls, scalar):
                return repr(scalar.__getitem__(value, slice(max(self.room, MAX_ITEMS) + 1)))
        for name, base in bases.items():
            if name in CLOCKS:
                zone = base.tzinfo.__get__(value)
                naive = base(*(getattr(base, field).__get__(value) for field in CLOCKS[name]))
                return str(naive) if zone is None else f"{naive} {self.of(zone, MAX_DEPTH)}"
            if name in NATIVE or (name in EXACT and base is cls):
                return str(base.__repr__(value)).replace("datetime.", "", 1)
        return None

    def joined(self, items: Iterable[Any], size: int, depth: int, text_of: Callable[[Any, int], str]) -> str:
        parts = []
        for item in islice(items, MAX_ITEMS if depth < MAX_DEPTH else 0):
            if self.room <= 0:
                break
            parts.append(text_of(item, depth + 1))
        if len(parts) < size:
            parts.append(f"… {size - len(parts)} more" if parts else "…")
        return ", ".join(parts)

    def pair(self, item: tuple[Any, Any], depth: int) -> str:
        return f"{self.of(item[0], depth)}: {self.of(item[1], depth)}"

    def field(self, item: tuple[str, Any], depth: int) -> str:
        self.room -= len(item[0])
        return f"{item[0]}={self.of(item[1], depth)}"
