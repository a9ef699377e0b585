"""Keeps a standby from loading anything but the standard library and installed packages."""

from __future__ import annotations

import os
import sys
from importlib.machinery import ModuleSpec, all_suffixes

STANDARD = os.path.dirname(os.__file__)
REPORTERS = os.path.dirname(os.path.abspath(__file__))
CUSTOMISERS = ("sitecustomize", "usercustomize")
# These add ways to find modules, and read nothing of the project's.
PLAIN_PTH = ("distutils-precedence.", "_virtualenv.", "__editable__.", "_editable_impl_")
# These do nothing unless one of the variables is set.
DORMANT_PTH = {"a1_coverage.pth": "COVERAGE_PROCESS_", "pytest-cov.pth": "COV_CORE_"}


def decline(why: str) -> None:
    """No exception would do: both `site` and an optional import carry on after one."""
    print(why, flush=True)
    os._exit(1)


def vet_site_folder(folder: str) -> list[str]:
    """Declines if a .pth file there runs unknown code. Gives those files, and missing folders they name."""
    paths = [folder]
    for name in os.listdir(folder) if os.path.isdir(folder) else []:
        if not name.endswith(".pth"):
            continue
        paths.append(os.path.join(folder, name))
        with open(paths[-1], encoding="utf-8", errors="replace") as file:
            lines = file.read().splitlines()
        code = [line for line in lines if line.startswith(("import ", "import\t"))]
        dormant = name in DORMANT_PTH and not any(key.startswith(DORMANT_PTH[name]) for key in os.environ)
        if code and not (dormant or name.startswith(PLAIN_PTH) or name.endswith("-nspkg.pth")):
            decline(f"{paths[-1]} runs code when Python starts")
        named = [os.path.join(folder, line.rstrip()) for line in lines if line not in code]
        paths += [path for path in named if not os.path.exists(path)]
    return paths


class Guard:
    """While it is entered, it is asked for every module before any other finder is."""

    def __init__(self, site_folders: list[str]) -> None:
        extensions = [entry for entry in sys.path if os.path.basename(entry) == "lib-dynload"]
        self.trusted = tuple(folder + os.sep for folder in [STANDARD, REPORTERS, *extensions, *site_folders])
        self.missing = set(CUSTOMISERS)

    def __enter__(self) -> Guard:
        sys.meta_path.insert(0, self)
        return self

    def __exit__(self, *_: object) -> None:
        sys.meta_path.remove(self)

    def trust(self, folder: str) -> None:
        self.trusted += (folder + os.sep,)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        for finder in sys.meta_path:
            find = getattr(finder, "find_spec", None) if finder is not self else None
            spec: ModuleSpec | None = find and find(name, path, target)
            if spec:
                for place in [spec.origin] if spec.has_location else spec.submodule_search_locations or []:
                    self.vet(name, str(place))
                return spec
        self.missing.add(name.partition(".")[0])
        return None

    def vet(self, name: str, place: str) -> None:
        # Only the system's own customiser is known to leave the project alone.
        known = os.path.dirname(place) == STANDARD if name in CUSTOMISERS else place.startswith(self.trusted)
        if not known:
            decline(f"{name} would be loaded from {place}")

    def loaded_files(self) -> list[str]:
        """What was loaded, and each place where a new file would be loaded in its stead."""
        files: set[str] = set()
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if file:
                self.vet(name, file)
                files.update((file, os.path.dirname(file)))
        names = {name.partition(".")[0] for name in sys.modules}.difference(sys.builtin_module_names)
        endings = [*all_suffixes(), os.path.join(os.sep, "__init__.py")]
        rivals = [*self.missing, *(name + ending for name in names | self.missing for ending in endings)]
        for folder in sys.path:
            if os.path.isdir(folder) and not (folder + os.sep).startswith(self.trusted):
                files.update(os.path.join(folder, rival) for rival in rivals)
            else:
                files.add(folder)
        return list(files)
