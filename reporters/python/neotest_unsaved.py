"""Has Python read modified buffers in place of their files, and keeps their text out of bytecode caches."""

from __future__ import annotations

import ast
import builtins
import errno
import io
import os
import pathlib
import sys
import tokenize
from base64 import b64decode
from functools import wraps
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from typing import Any, Callable

import neotest_inputs

# Taken now, since tests may patch them.
_stat, _fspath = os.stat, os.fspath
_split, _join = os.path.split, os.path.join

# By a file's name, so that most paths are ruled out at once: its real path, and the copy that holds its text.
copies: dict[str, dict[str, str]] = {}


def is_same_folder(one: str, other: str) -> bool:
    try:
        return one == other or _stat(one or ".")[1:3] == _stat(other)[1:3]
    except (OSError, ValueError):
        return False


def original_of(file: Any) -> str | None:
    """The real path of a file, if a buffer stands in for it."""
    path = _fspath(file) if isinstance(file, (str, os.PathLike)) else None
    if not isinstance(path, str):
        return None
    folder, name = _split(path)
    return next((real for real in copies.get(name, ()) if is_same_folder(folder, _split(real)[0])), None)


def redirected(file: Any, mode: Any = "r") -> Any:
    if isinstance(file, (str, os.PathLike)) and str(file).endswith(".pyc"):
        # pytest keeps its own bytecode. It takes a file that does not open for one that is missing.
        if _split(str(file))[1].partition(".")[0] + ".py" in copies:
            raise FileNotFoundError(errno.ENOENT, "The source has unsaved changes", str(file))
    real = original_of(file)
    if real is None:
        return file
    known = copies[_split(real)[1]]
    if set(str(mode)) & set("wax+"):
        # A test that writes the file must read back what it wrote.
        del known[real]
        return file
    neotest_inputs.report("read", real)
    return known[real]


def opening(original: Callable[..., Any]) -> Callable[..., Any]:
    class Open:
        """Unlike a function, and like the built-in `open`, it does not become a method in a class."""

        def __call__(self, file: Any, *args: Any, **options: Any) -> Any:
            target = redirected(file, args[0] if args else options.get("mode", "r"))
            if target is not file:
                # Up to Python 3.9, pathlib passes one that opens its own path whatever it is given.
                options.pop("opener", None)
            return original(target, *args, **options)

    return wraps(original)(Open())


def with_unsaved_line(compiler: Callable[..., Any]) -> Callable[..., Any]:
    """The parser quotes the faulty line from the file on disk."""

    @wraps(compiler)
    def compiling(*args: Any, **options: Any) -> Any:
        try:
            return compiler(*args, **options)
        except SyntaxError as error:
            if error.lineno and original_of(error.filename):
                with tokenize.open(str(error.filename)) as source:
                    error.text = "".join(source.readlines()[error.lineno - 1 : error.lineno])
            raise

    return compiling


def load_from_copies() -> None:
    loader: Any = SourceFileLoader
    get_data, get_code = loader.get_data, loader.get_code

    def data_of(self: Any, path: str) -> Any:
        return get_data(self, redirected(path))

    @with_unsaved_line
    def code_of(self: Any, name: str) -> Any:
        path = self.get_filename(name)
        return self.source_to_code(self.get_data(path), path) if original_of(path) else get_code(self, name)

    loader.get_data, loader.get_code = data_of, code_of


class NewModules:
    """Finds the modules that are only in a buffer so far."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        files = (original_of(_join(folder, name.rpartition(".")[2] + ".py")) for folder in path or sys.path)
        file = next(filter(None, files), None)
        return spec_from_file_location(name, file) if file else None


def encoded(text: bytes, path: str) -> bytes:
    """The editor sends UTF-8, but a module may declare another encoding."""
    try:
        first_lines = io.BytesIO(text.decode().encode("ascii", "replace")).readline
        return (
            text.decode().encode(tokenize.detect_encoding(first_lines)[0]) if path.endswith(".py") else text
        )
    except (SyntaxError, ValueError):
        return text


def start(texts: dict[str, str], scratch: str) -> None:
    """`texts` are in Base64, by path."""
    sys.dont_write_bytecode = True
    for number, (path, text) in enumerate(texts.items()):
        name = os.path.basename(path)
        copy = os.path.join(scratch, f"{os.getpid()}-{number}", name)
        os.makedirs(os.path.dirname(copy), exist_ok=True)
        with open(copy, "wb") as file:
            file.write(encoded(b64decode(text), path))
        copies.setdefault(name, {})[path] = copy
    if not copies:
        return
    load_from_copies()
    sys.meta_path.append(NewModules)
    ast.parse = with_unsaved_line(ast.parse)
    # Tracebacks read their lines through `tokenize`, and `runpy` reads scripts with `open_code`.
    for owner, name in [(builtins, "open"), (io, "open"), (tokenize, "open"), (io, "open_code")]:
        if hasattr(owner, name):
            setattr(owner, name, opening(getattr(owner, name)))
    # In this one version, pathlib keeps the `open` that there was when it was imported.
    accessor = getattr(pathlib, "_NormalAccessor", None)
    if sys.version_info[:2] == (3, 10) and accessor:
        accessor.open = io.open
