"""Choosing where Numba keeps compiled kernels. Call it before anything imports Numba."""

import atexit
import hashlib
import os
import shutil
import tempfile
from pathlib import Path

import platformdirs

import models


def use_kernel_cache() -> Path:
    """Numba fails at import if it finds no folder to write to, so this always gives it one.

    It notices a change to a kernel's own file but not to one that the kernel calls, so each state of `models`
    gets a folder of its own.
    """
    digest = hashlib.sha256()
    for source in sorted(Path(models.__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("railcadence", appauthor=False)
    name = f"kernels-{digest.hexdigest()[:16]}"
    folder = Path(root) if Path(root).name == name else Path(root, name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="railcadence-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    return folder
