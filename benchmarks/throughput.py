"""Measures requests per second to `next-interval`, relative to a minimal async FastAPI route on the same uvicorn."""

import json
import re
import selectors
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

from benchmarks.measuring import Measurement, interleaved, ratios
from scenarios.registry import CALCULATIONS
from tests.live_server import LiveServer

CONNECTIONS, ROUND_SECONDS = 16, 3
BODY = json.dumps(CALCULATIONS["next-interval"].example)
REQUEST = (
    "POST /v1/calculations/next-interval HTTP/1.1\r\nHost: 127.0.0.1\r\n"
    f"Content-Type: application/json\r\nContent-Length: {len(BODY)}\r\n\r\n{BODY}"
).encode()


def measure() -> Iterator[Measurement]:
    with (
        tempfile.TemporaryDirectory() as folder,
        LiveServer(Path(folder), workers=2) as ours,
        _bare_port() as bare_port,
    ):
        our_port = int(ours.url.rpartition(":")[2])
        variants = (lambda: _requests_a_second(our_port), lambda: _requests_a_second(bare_port))
        interleaved(1, *variants)
        served, bare = interleaved(7, *variants)
    detail = f"{median(served):,.0f} a second against {median(bare):,.0f}, on {CONNECTIONS} connections"
    yield Measurement("Requests per second, relative to bare FastAPI", ratios(served, bare), 0.8, True, detail)


@contextmanager
def _bare_port() -> Iterator[int]:
    command = [sys.executable, "-m", "uvicorn", "benchmarks.bare_app:app", "--port=0", "--no-access-log"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield next(int(found[1]) for line in process.stderr if (found := re.search(r"127\.0\.0\.1:(\d+)", line)))
        finally:
            process.terminate()
            process.communicate()


def _requests_a_second(port: int) -> float:
    """Load the server from raw sockets, because an HTTP client library would be slower than either server."""
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        for _ in range(CONNECTIONS):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            selector.register(connection, selectors.EVENT_READ, bytearray())
            connection.sendall(REQUEST)
        answered, start = 0, time.perf_counter()
        while (elapsed := time.perf_counter() - start) < ROUND_SECONDS:
            for ready, _ in selector.select(1):
                ready.data.extend(ready.fileobj.recv(65536))
                if ready.data.endswith(b"}"):
                    if not ready.data.startswith(b"HTTP/1.1 200"):
                        raise RuntimeError(f"unexpected answer: {ready.data!r}")
                    answered += 1
                    ready.data.clear()
                    ready.fileobj.sendall(REQUEST)
    return answered / elapsed
