"""Reads from a function's bytecode what a line may set, so that a trace need not compare every variable."""

from __future__ import annotations

import dis
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

VARIABLES = ("FAST", "NAME", "DEREF", "GLOBAL")
MUTATIONS = ("CALL", "STORE_SUBSCR", "STORE_SLICE", "DELETE_SUBSCR", "STORE_ATTR", "DELETE_ATTR")


class Effects(NamedTuple):
    """What the instructions do from one offset to the end of their line."""

    # Each name, with the offsets that bound the loop whose variable it is.
    stored: dict[str, tuple[int, int] | None]
    attributes: list[str]
    # The variables that a call or a store may change in place.
    used: list[str]
    jumps_back: bool


class Bytecode:
    def __init__(self, code: CodeType) -> None:
        self.instructions = list(dis.get_instructions(code))
        self.index = {one.offset: at for at, one in enumerate(self.instructions)}
        self.starts = {offset: line for offset, line in dis.findlinestarts(code) if line is not None}
        self.effects: dict[int, Effects] = {}

    def opname_at(self, offset: int) -> str:
        return self.instructions[self.index[offset]].opname if offset in self.index else ""

    def returns_constant(self, offset: int) -> bool:
        opname = self.opname_at(offset)
        before = self.instructions[self.index[offset] - 1].opname
        return opname == "RETURN_CONST" or (opname == "RETURN_VALUE" and before == "LOAD_CONST")

    def effects_at(self, offset: int, line: int) -> Effects:
        if offset not in self.effects:
            run = []
            for one in self.instructions[self.index.get(offset, len(self.instructions)) :]:
                if self.starts.get(one.offset, line) != line:
                    break
                run.append(one)
            self.effects[offset] = effects_of(run)
        return self.effects[offset]


def effects_of(run: list[dis.Instruction]) -> Effects:
    stored: dict[str, tuple[int, int] | None] = {}
    used: list[str] = []
    loop = None
    for one in run:
        words = one.opname.split("_")
        if one.opname == "FOR_ITER":
            loop = (one.offset, one.argval)
        elif words[0] in ("STORE", "LOAD") and words[1] in VARIABLES:
            # Since Python 3.13, one instruction may store or load two variables.
            verbs = [word for word in words if word in ("STORE", "LOAD")]
            for verb, name in zip(verbs, one.argval if isinstance(one.argval, tuple) else [one.argval]):
                # pytest's rewritten assertions have variables such as `@py_assert1`.
                if verb == "STORE" and name.isidentifier():
                    stored[name] = loop if loop and one.offset < loop[1] else None
                elif name.isidentifier():
                    used.append(name)
    return Effects(
        stored=stored,
        attributes=[one.argval for one in run if one.opname == "STORE_ATTR"],
        used=list(dict.fromkeys(used)) if any(one.opname.startswith(MUTATIONS) for one in run) else [],
        jumps_back=any("JUMP" in one.opname and one.argval <= one.offset for one in run),
    )


bytecode_of = lru_cache(maxsize=2000)(Bytecode)
