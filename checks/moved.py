"""Earlier names of modules, so that a paper written against an earlier release still imports."""

import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


class Moved:
    """An import hook that answers an earlier name with the module under its present one."""

    def __init__(self, homes: Mapping[str, str]) -> None:
        self.homes = homes

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self.homes else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.homes[module.__name__])


def keep_names(homes: Mapping[str, str]) -> None:
    sys.meta_path.append(Moved(homes))


def gathered(old: str, new: str, modules: str) -> dict[str, str]:
    """The homes of modules that went from one package to another under their own names."""
    return {f"{old}.{name}": f"{new}.{name}" for name in modules.split()}
