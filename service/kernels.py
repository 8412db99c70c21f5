"""Compiling every kernel ahead. A service does it in child processes, so that it answers, and can stop, meanwhile."""

import hashlib
import logging
import os
import sys
import threading
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import models
from scenarios.core.declarations import Checkpoint, Simulation
from scenarios.core.faults import parse
from scenarios.registry import CALCULATIONS, SCENARIOS, SIMULATIONS
from service.kernel_cache import use_kernel_cache
from workers.local import warm_up
from workers.subprocesses import in_subprocess

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.05
_CALCULATIONS = "calculations"  # compiled together, since few of them have kernels


def compile_kernels(*parts: str) -> Path:
    """Every kernel that is not yet in the cache, or only those of some simulations. Gives the cache's folder."""
    folder = use_kernel_cache()
    for part in parts or (*SIMULATIONS, _CALCULATIONS):
        if not _receipt(folder, part).exists():
            for name in CALCULATIONS if part == _CALCULATIONS else [part]:
                reach_kernels(name)
            with suppress(OSError):
                _receipt(folder, part).touch()
    return folder


def reach_kernels(name: str) -> None:
    """Starts a scenario's example and each of its presets, which between them call all of its kernels."""
    scenario = SCENARIOS[name]
    for request in (scenario.example, *scenario.presets.values()):
        inputs = parse(scenario.inputs, request)
        if isinstance(scenario, Simulation):
            warm_up(scenario, inputs)
        else:
            CALCULATIONS[name].calculate(inputs)


class KernelCompiler:
    def __init__(self) -> None:
        self._folder = use_kernel_cache()
        self._compiling: dict[str, threading.Thread] = {}
        self._lock = threading.Lock()

    def start(self, *, simulations: bool, calculations: bool) -> None:
        """Compiles whatever is not in the cache, one part after another."""

        def compile_each() -> None:
            for part in [*SIMULATIONS] * simulations + [_CALCULATIONS] * calculations:
                self._compilation(part).join()

        threading.Thread(target=compile_each, name="compiler", daemon=True).start()

    def wait_for(self, simulation: Simulation[Any, Any], checkpoint: Checkpoint) -> None:
        """A job's simulation need not wait its turn."""
        compilation = self._compilation(simulation.name)
        while compilation.is_alive():
            checkpoint()
            compilation.join(_WATCH_SECONDS)

    def _compilation(self, part: str) -> threading.Thread:
        with self._lock:
            if part not in self._compiling:
                self._compiling[part] = threading.Thread(target=self._compile, args=[part], daemon=True)
                self._compiling[part].start()
            return self._compiling[part]

    def _compile(self, part: str) -> None:
        if _receipt(self._folder, part).exists():
            return
        log.info("Compiling the kernels of %s, which is done once", part)
        try:
            in_subprocess(partial(_compile_in_child, part))
        except Exception as error:
            log.warning("Could not compile the kernels of %s ahead, so their first use will: %r", part, error)


def _compile_in_child(part: str) -> None:
    if part == _CALCULATIONS and hasattr(os, "nice"):
        os.nice(10)  # nothing waits for these: a request that comes sooner compiles what it needs
    compile_kernels(part)


def _receipt(folder: Path, part: str) -> Path:
    return folder / f"{part}-{_installation()}.compiled"


@cache
def _installation() -> str:
    """A digest of what else Numba keys its cache by. Asking Numba itself would mean loading every kernel."""
    from llvmlite import binding  # type: ignore[import-untyped]

    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    return hashlib.sha256(repr((sys.version, version("numba"), processor, models.__file__)).encode()).hexdigest()[:16]
