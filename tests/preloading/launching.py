"""Starting railcadence's commands quickly, by forking them from a process that has already imported everything.

A new interpreter spends one to three seconds on imports, and the tests start hundreds: commands, servers, and the
subprocess that a server starts for each import and plan. A forked one is still a real process that runs the installed
script, with its own environment, streams, signals and exit code.

Ask for a `fresh` interpreter when a test depends on what forked processes share or lack:
- what is imported, or read from the environment, at start-up;
- the hash seed, as when two processes must give the same bytes;
- a resource limit, which a forked server's subprocesses do not inherit from it.
"""

import atexit
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

_SHARED = "TESTS_FORK_SERVER"  # the environment variable that tells pytest's workers the shared server's folder
_HERE = Path(__file__).parent
_READ_AT_START = ("PYTHON", "NUMBA_", "OPENBLAS_")


def start(command, env, *, fresh=False, **options):
    """Starts a Python script, as `subprocess.Popen` would. `env` is added to this process's environment."""
    environment = {**os.environ, "PYTHONUTF8": "1", **env}
    fresh = fresh or any(name.startswith(_READ_AT_START) for name in env.keys() - {"PYTHONPATH"})
    if fresh or sys.platform != "linux":
        return subprocess.Popen(command, env=environment, **options)
    # A PYTHONPATH brings a `sitecustomize` module, which must run before the imports and may read other variables.
    own = {name: value for name, value in env.items() if "PYTHONPATH" in env and not name.startswith("RAILCADENCE_")}
    return _ForkedProcess(_fork_server(frozenset(own.items())), command, env=environment, **options)


def share_fork_server():
    """Starts a fork server for pytest's workers to share. Call it before they start."""
    if sys.platform == "linux":
        os.environ[_SHARED] = str(_fork_server(frozenset()))


def quick_prefix():
    """The words to put before a Python script's path, in a shell command, to have it forked."""
    return [str(_fork_server(frozenset()) / "python")] if sys.platform == "linux" else []


class _ForkedProcess(subprocess.Popen):
    """The stand-in of a forked process. Signals go to the forked process itself."""

    def __init__(self, folder, command, **options):
        self._folder = folder
        super().__init__([folder / "python", *command], **options)

    def send_signal(self, number):
        while self.poll() is None:
            with suppress(FileNotFoundError, ProcessLookupError):  # it has not started yet, or has just ended
                os.kill(int((self._folder / str(self.pid)).readlink().name), number)
                return
            time.sleep(0.01)


@cache
def _fork_server(variables):
    """Starts a fork server with these extra environment variables, and returns its folder.

    The folder holds its socket, a script named `python` that runs the stand-in, and for each running stand-in a link
    from its process id to that of the forked process.
    """
    if not variables and _SHARED in os.environ:
        return Path(os.environ[_SHARED])
    folder = Path(tempfile.mkdtemp(prefix="railcadence-"))
    stand_in = shlex.join([sys.executable, "-I", "-S", str(_HERE / "stand_in.py"), str(folder)])
    (folder / "python").write_text(f'#!/bin/sh\nexec {stand_in} "$@"\n')
    (folder / "python").chmod(0o700)
    with socket.create_server(str(folder / "socket"), family=socket.AF_UNIX) as listener:
        server = subprocess.Popen(
            [sys.executable, "-P", _HERE / "fork_server.py", str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env={name: value for name, value in os.environ.items() if not name.startswith("RAILCADENCE_")}
            | {"PYTHONUTF8": "1", **dict(variables)},
            start_new_session=True,  # so that Ctrl-C reaches only pytest, which then stops what it started
        )
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    atexit.register(server.communicate)
    return folder
