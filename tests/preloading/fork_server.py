"""A process that imports railcadence once, and then forks a copy of itself for each program that it is asked to run.

Usage: python -P fork_server.py FD, where FD is a listening Unix socket. It stops when its standard input is closed.
`stand_in.py` is its client, and `launching.py` explains why the tests use it.
"""

import gc
import importlib
import importlib.util
import json
import os
import runpy
import select
import signal
import socket
import sys
import tempfile
import threading
from contextlib import closing, suppress
from datetime import date
from pathlib import Path

STREAMS = {"stdin": "r", "stdout": "w", "stderr": "w"}


def preload():
    """Does the slow part of a command's start: the imports, and what the first use of each part then loads."""
    gc.disable()
    importlib.import_module("service.kernel_cache").use_kernel_cache()
    commands = (
        f"service.cli.{name}"
        for name in ("main", "serve", "plan_input", "planning", "display", "run", "check", "backups")
    )
    for name in (*commands, "service.exports.plan_calendar", "xlsxwriter", "psycopg", "redis"):
        importlib.import_module(name)
    simulation = importlib.import_module("scenarios.registry").SIMULATIONS["delayed-action"]
    importlib.import_module("workers.local").warm_up(simulation, simulation.inputs(replicates=2))
    with tempfile.TemporaryDirectory() as folder:
        use_each_part(Path(folder))
    gc.enable()
    gc.collect()
    gc.freeze()


def use_each_part(folder):
    from scenarios.plan.make import make_plan
    from service.app import create_app
    from service.context import Context
    from service.records.reading.files import read_exports
    from service.settings import Settings
    from service.web.rendering import TEMPLATES
    from store import schema
    from store.database import Database

    records, _ = read_exports(sorted((Path(__file__).parents[2] / "examples" / "synthetic-railroad").glob("*.csv")))
    make_plan(records, date(2025, 12, 31))
    with closing(Database(folder / "railcadence.db")) as database:
        schema.upgrade(database)
        create_app(Context(Settings(data_dir=folder), database, lambda: None))
    for name in TEMPLATES.list_templates():
        TEMPLATES.get_template(name)


def fork_for_each_connection(listener):
    """Returns only in a forked process, with the connection that it is to serve."""
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        connection, _ = listener.accept()
        if os.fork() == 0:
            listener.close()
            return connection
        connection.close()
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    os._exit(0)


def supervise(pid, connection):
    """Tells the stand-in the program's process id, and later its exit code. Kills it if the stand-in goes first."""

    def report():
        with suppress(OSError):
            connection.sendall(b"%d\n" % pid)
            # WNOWAIT keeps the id from being given to another process before the kill below.
            ended = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
            connection.sendall(b"%d\n" % (ended.si_status if ended.si_code == os.CLD_EXITED else -ended.si_status))

    threading.Thread(target=report, daemon=True).start()
    with suppress(OSError):
        connection.recv(1)  # returns when the stand-in has gone
    os.kill(pid, signal.SIGKILL)
    os.waitpid(pid, 0)
    os._exit(0)


def take_over(descriptors, request):
    """Gives this process the stand-in's standard streams, working folder and environment."""
    for number, (name, mode) in enumerate(STREAMS.items()):
        os.dup2(descriptors[number], number)
        os.close(descriptors[number])
        errors = "backslashreplace" if name == "stderr" else "strict"
        setattr(sys, name, os.fdopen(number, mode, buffering=1, encoding="utf-8", errors=errors, closefd=False))
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    tempfile.tempdir = None  # so that TMPDIR is read again
    sys.executable = request["executable"]  # so that the program's own subprocesses are forked too


def run(arguments):
    """Runs what Python would run with these arguments."""
    match arguments:
        case ["-P", "-m", module, *rest]:
            sys.argv = [importlib.util.find_spec(module).origin, *rest]
        case [script, *_] if not script.startswith("-"):
            sys.argv = arguments
        case _:
            raise SystemExit(f"The tests' fork server runs only a script or `-P -m MODULE`, not {arguments}.")
    runpy.run_path(sys.argv[0], run_name="__main__")


def main():
    preload()
    connection = fork_for_each_connection(socket.socket(fileno=int(sys.argv[1])))
    _, descriptors, _, _ = socket.recv_fds(connection, 1, len(STREAMS))
    with connection.makefile("rb") as lines:
        request = json.loads(lines.readline())
    if pid := os.fork():
        for descriptor in descriptors:
            os.close(descriptor)
        supervise(pid, connection)
    connection.close()
    take_over(descriptors, request)
    run(request["arguments"])


if __name__ == "__main__":
    main()
