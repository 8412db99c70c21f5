"""Choosing where Numba keeps compiled kernels. Call it before anything imports Numba."""

import atexit
import hashlib
import os
import shutil
import tempfile
from pathlib import Path

import platformdirs

import models

# import-linter keeps Numba out of these, and keeps the packages that have kernels from importing them.
_WITHOUT_KERNELS = {"days.py", "network", "planning", "records", "risk", "rules", "track"}


def use_kernel_cache() -> Path:
    """Point Numba at a writable cache folder, and return it. Numba fails at import if it has none.

    Numba notices a change to a kernel's own file, but not to a file that the kernel calls. So the folder's name
    includes a hash of every source file that a kernel can call.
    """
    digest = hashlib.sha256()
    for part in sorted(Path(models.__file__).parent.iterdir()):
        if part.name not in _WITHOUT_KERNELS:
            for source in [part] if part.suffix == ".py" else sorted(part.rglob("*.py")):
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
