"""Times submitting and listing jobs with 100,000 jobs stored, relative to a service with almost none."""

import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measuring import Measurement, interleaved, ratios, seconds
from scenarios.delayed_action.scenario import SCENARIO, DelayedActionInputs
from service.kernels import compile_kernels
from store.bulk import insert_rows
from store.database import Database, on_postgresql
from tests.live_server import SIMULATE, LiveServer, railcadence
from tests.servers import PostgresServer
from tests.store.contents import url_of
from workers.local import run_here

STORED, CALLS, ROUNDS = 100_000, 20, 5
REQUEST = {"replicates": 2, "years": 1, "seed": 1}
OWNER = "planner"
LISTS = ("", "status=queued", "status=failed", "name=plan", "name=delayed-action&status=cancelled")


def measure() -> Iterator[Measurement]:
    compile_kernels()
    with tempfile.TemporaryDirectory() as scratch, PostgresServer(settings=()) as postgresql:
        folder = Path(scratch)
        yield from _compare("SQLite", folder, [folder / "full.db", folder / "empty.db"])
        yield from _compare("PostgreSQL", folder, [postgresql.new_database(), postgresql.new_database()])


def _compare(kind: str, folder: Path, targets: list[Path | str]) -> Iterator[Measurement]:
    with ExitStack() as stack:
        servers = [_serve(stack, folder / str(number), target) for number, target in enumerate(targets)]
        _fill(targets[0])
        for name, call in (("Submitting", _submit), ("Listing", _list)):
            variants = [partial(_milliseconds, partial(call, server)) for server in servers]
            interleaved(1, *variants)
            full, empty = interleaved(ROUNDS, *variants)
            detail = f"{median(full):.1f} ms against {median(empty):.1f} ms"
            detail += f", for {len(LISTS)} lists with different filters" * (call is _list)
            yield Measurement(
                f"{name} with {STORED:,} jobs, relative to none, {kind}", ratios(full, empty), 1.2, False, detail
            )


def _serve(stack: ExitStack, folder: Path, target: Path | str) -> LiveServer:
    """Start a server whose client has a key that sees only its own jobs. That takes more queries than an admin key."""
    env = {"RAILCADENCE_DATABASE_URL": url_of(target)}
    key = railcadence("keys", "create", OWNER, "--scope", "run", env=env).stdout.split()[-1]
    server = stack.enter_context(LiveServer(folder, workers=0, env=env))
    server.client.headers["Authorization"] = f"Bearer {key}"
    return server


def _fill(target: Path | str) -> None:
    """Fill the database with copies of a real job and its result, all owned by the client's key."""
    result = run_here(SCENARIO, DelayedActionInputs(**REQUEST), workers=1)
    job = {"name": SCENARIO.name, "status": "succeeded", "model_version": SCENARIO.model_version, "key_name": OWNER}
    job |= {"inputs": result.inputs.model_dump_json(), "result": result.model_dump_json()}
    job |= dict.fromkeys(("round", "estimated_seconds", "done_seconds", "served_at", "created_at", "finished_at"), 1)
    distinct = ("id", "idempotency_key", "request_digest")
    with closing(Database(target)) as database:
        for _ in range(STORED // 1000):
            rows = [(*job.values(), *(str(uuid.uuid4()) for _ in distinct)) for _ in range(1000)]
            with database.write() as connection:
                insert_rows(connection, "jobs", [*job, *distinct], rows)
        with database.write() as connection:
            if on_postgresql(connection):
                connection.exec_driver_sql("ANALYZE jobs")  # autovacuum would have done this by now


def _submit(server: LiveServer) -> None:
    server.client.post(SIMULATE, json=REQUEST, headers={"Idempotency-Key": str(uuid.uuid4())}).raise_for_status()


def _list(server: LiveServer) -> None:
    for query in LISTS:
        server.client.get(f"/v1/jobs?{query}").raise_for_status()


def _milliseconds(call: Callable[[], None]) -> float:
    return 1000 * median(seconds(call) for _ in range(CALLS))
