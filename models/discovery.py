"""Finding what the modules of a package declare, so that adding one takes a new file and no other wiring."""

import importlib
import pkgutil
from typing import Any


def declared_in(package: str, attribute: str) -> list[Any]:
    """The `attribute` of each module of the package, in the order of the modules' names.

    Every module there must have one, so that a forgotten declaration stops the program at its start.
    """
    declared = []
    for name in sorted(found.name for found in pkgutil.iter_modules(importlib.import_module(package).__path__)):
        module = importlib.import_module(f"{package}.{name}")
        if not hasattr(module, attribute):
            raise TypeError(f"{module.__name__} must define {attribute}, as every module in {package} does.")
        declared.append(getattr(module, attribute))
    return declared
