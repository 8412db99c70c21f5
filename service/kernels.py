"""Compiling the simulations' kernels in child processes, so that the service answers, and can stop, meanwhile."""

import hashlib
import logging
import sys
import threading
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import models
from scenarios.core.declarations import Checkpoint, Simulation
from scenarios.registry import SIMULATIONS
from service.kernel_cache import use_kernel_cache
from workers.child import in_child
from workers.local import warm_up

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.05


class KernelCompiler:
    def __init__(self) -> None:
        self._folder = use_kernel_cache()
        self._compiling: dict[str, threading.Thread] = {}
        self._lock = threading.Lock()

    def start(self) -> None:
        """Compiles whatever is not in the cache, one simulation after another."""

        def compile_each() -> None:
            for name in SIMULATIONS:
                self._compilation(name).join()

        threading.Thread(target=compile_each, name="compiler", daemon=True).start()

    def wait_for(self, simulation: Simulation[Any, Any], checkpoint: Checkpoint) -> None:
        """A job's simulation need not wait its turn."""
        compilation = self._compilation(simulation.name)
        while compilation.is_alive():
            checkpoint()
            compilation.join(_WATCH_SECONDS)

    def _compilation(self, name: str) -> threading.Thread:
        with self._lock:
            if name not in self._compiling:
                self._compiling[name] = threading.Thread(target=self._compile, args=[name], daemon=True)
                self._compiling[name].start()
            return self._compiling[name]

    def _compile(self, name: str) -> None:
        if _receipt(self._folder, name).exists():
            return
        log.info("Compiling %s, which is done once. Its jobs wait for that", name)
        try:
            in_child(partial(compile_here, name))
        except Exception as error:
            log.warning("Could not compile %s ahead, so its first job will: %r", name, error)


def compile_here(*names: str) -> Path:
    """These simulations, or all. Gives the cache's folder."""
    folder = use_kernel_cache()
    for name in names or SIMULATIONS:
        warm_up(SIMULATIONS[name])
        with suppress(OSError):
            _receipt(folder, name).touch()
    return folder


def _receipt(folder: Path, name: str) -> Path:
    return folder / f"{name}-{_installation()}.compiled"


@cache
def _installation() -> str:
    """A digest of what Numba keys its cache by. Asking Numba itself would mean loading every kernel."""
    from llvmlite import binding  # type: ignore[import-untyped]

    sources = [(str(source), source.stat().st_mtime) for source in sorted(Path(models.__file__).parent.rglob("*.py"))]
    facts = sys.version, version("numba"), binding.get_host_cpu_name(), sources
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
