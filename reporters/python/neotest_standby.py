"""Loads pytest, waits for a run, and becomes neotest_main.py. See `Standby` in src/adapters/contract.ts.

With -S it only checks that Python's start-up, which then has not happened yet, leaves the project alone.
"""

from __future__ import annotations

import gc
import os
import site
import sys
from importlib import import_module, invalidate_caches

from neotest_standby_guard import Guard, vet_site_folder

MAIN = os.path.join(os.path.dirname(os.path.abspath(__file__)), "neotest_main.py")


def check_start_up() -> None:
    guard = Guard([])
    add_folder = site.addsitedir

    def add_vetted(folder: str, *args: object, **keywords: object) -> None:
        vet_site_folder(folder)
        guard.trust(folder)
        add_folder(folder, *args, **keywords)  # type: ignore[arg-type]

    site.addsitedir = add_vetted  # type: ignore[assignment]
    with guard:
        site.main()


def load() -> list[str]:
    """Loads what pytest does before it reads config, so no plugin but its own. Gives what that rests on."""
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    start_up = [path for folder in folders for path in vet_site_folder(folder)]
    usual = sys.path[:]
    sys.path[:] = [os.getcwd(), *usual[1:]]
    with Guard(folders) as guard:
        for name in ("pytest", "json", "socket"):
            import_module(name)
        for name in getattr(sys.modules.get("_pytest.config"), "default_plugins", ()):
            import_module(f"_pytest.{name}")
    paths = guard.loaded_files()
    sys.path[:] = usual
    return [*paths, *start_up, os.path.join(sys.prefix, "pyvenv.cfg"), MAIN]


def await_run(address: str, paths: list[str]) -> list[str]:
    import json
    import socket

    with socket.socket(socket.AF_UNIX) as host:
        host.connect(address)
        host.sendall(json.dumps({"binary": sys.executable, "paths": paths}).encode() + b"\n")
        text = b"".join(iter(lambda: host.recv(1 << 16), b""))
    if not text:
        os._exit(0)
    order = json.loads(text)
    os.environ.update(order["env"])
    return [MAIN, "pytest", *order["args"]]


def stand_by() -> None:
    address = os.environ.pop("NEOTEST_STANDBY")
    gc.disable()
    paths = load()
    with open(MAIN, "rb") as file:
        code = compile(file.read(), MAIN, "exec")
    if hasattr(gc, "freeze"):
        gc.freeze()
    gc.enable()
    sys.argv[:] = await_run(address, paths)
    invalidate_caches()
    main = sys.modules["__main__"] = type(sys)("__main__")
    main.__file__ = MAIN
    exec(code, vars(main))


if __name__ == "__main__":
    check_start_up() if sys.flags.no_site else stand_by()
