"""Makes each file under `../added` part of the package of the same path, as if it had been put in the source tree."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

ADDED = Path(__file__).parents[1] / "added"


class AddedFiles:
    @staticmethod
    def find_spec(name, path=None, target=None):
        folder = ADDED.joinpath(*name.split("."))
        if not folder.is_dir():
            return None
        spec = PathFinder.find_spec(name, path)
        spec.submodule_search_locations.append(str(folder))
        return spec


sys.meta_path.insert(0, AddedFiles)
