"""Compiling the Numba kernels before they are needed.

A server compiles in subprocesses, so that it can answer requests and shut down in the meantime.
"""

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
    """Compile the kernels that are not yet cached, for the named simulations or for all. Returns the cache folder."""
    folder = use_kernel_cache()
    for part in parts or (*SIMULATIONS, _CALCULATIONS):
        if not _marker_file(folder, part).exists():
            for name in CALCULATIONS if part == _CALCULATIONS else [part]:
                reach_kernels(name)
            with suppress(OSError):
                _marker_file(folder, part).touch()
    return folder


def reach_kernels(name: str) -> None:
    """Start a scenario's example and each of its presets. Together they call, and so compile, all of its kernels."""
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
        _installation()  # looking up a package's version can fail while other threads are importing
        self._compiling: dict[str, threading.Thread] = {}
        self._lock = threading.Lock()

    def start(self, *, simulations: bool, calculations: bool) -> None:
        """In the background, compile whatever is not cached, one simulation at a time."""

        def compile_each() -> None:
            for part in [*SIMULATIONS] * simulations + [_CALCULATIONS] * calculations:
                self._compilation(part).join()

        threading.Thread(target=compile_each, name="compiler", daemon=True).start()

    def wait_for(self, simulation: Simulation[Any, Any], checkpoint: Checkpoint) -> None:
        """Wait until a simulation's kernels are compiled. If their turn has not come yet, compile them now."""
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
        if _marker_file(self._folder, part).exists():
            return
        log.info("Compiling the kernels of %s, which is done once", part)
        try:
            in_subprocess(partial(_compile_in_subprocess, part))
        except Exception as error:
            log.warning("Could not compile the kernels of %s in advance, so they compile on first use: %r", part, error)


def _compile_in_subprocess(part: str) -> None:
    if part == _CALCULATIONS and hasattr(os, "nice"):
        os.nice(10)  # nothing waits for these: a request that comes sooner compiles what it needs
    compile_kernels(part)


def _marker_file(folder: Path, part: str) -> Path:
    """The marker file that records that this part has been compiled."""
    return folder / f"{part}-{_installation()}.compiled"


@cache
def _installation() -> str:
    """A hash of the other things on which Numba's cache depends. Asking Numba would mean loading every kernel."""
    from llvmlite import binding  # type: ignore[import-untyped]

    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    return hashlib.sha256(repr((sys.version, version("numba"), processor, models.__file__)).encode()).hexdigest()[:16]
