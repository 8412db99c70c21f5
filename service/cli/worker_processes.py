"""`railcadence worker` and `railcadence scheduler`, which run the job-handling parts of `serve` as processes."""

import logging
import signal
import time
from contextlib import closing

from scenarios.registry import SIMULATIONS
from service.cli.database import open_upgraded
from service.cli.garbage_collection import collect_as_usual
from service.cli.setup import CANNOT_RUN, stop
from service.kernels import KernelCompiler
from service.logs import configure_logging
from service.settings import Settings
from store.database import Database
from workers.embedded import EmbeddedWorkers

log = logging.getLogger(__name__)

_LOOK_SECONDS = 0.1
_HEARTBEAT_SECONDS = 5


def run_worker(settings: Settings) -> None:
    if settings.workers == 0:
        stop("RAILCADENCE_WORKERS: A worker needs at least 1.")
    _run_until_stopped(settings, "worker", count=settings.workers, schedules=False)


def run_scheduler(settings: Settings) -> None:
    _run_until_stopped(settings, "scheduler", count=0, schedules=True)


def workers_for(
    settings: Settings, database: Database, *, count: int, schedules: bool, calculates: bool = False
) -> EmbeddedWorkers:
    """Create this process's workers, and start compiling the kernels that it will need."""
    compiler = KernelCompiler()
    compiler.start(simulations=count > 0, calculations=calculates)
    return EmbeddedWorkers(
        database,
        SIMULATIONS,
        count=count,
        lease_seconds=settings.lease_seconds,
        schedules=schedules,
        redis_url=settings.redis_url,
        keep_jobs_days=settings.keep_jobs_days,
        keep_nightly_plans_days=settings.keep_nightly_plans_days,
        replan_after_writes=settings.replan_after_writes,
        alerting=settings,
        prepare=compiler.wait_for,
    )


def _run_until_stopped(settings: Settings, role: str, *, count: int, schedules: bool) -> None:
    if settings.redis_url is None:
        stop(f"`{role}` needs Redis: set RAILCADENCE_BROKER_URL to redis://HOST. Without it, `serve` does this work.")
    configure_logging(settings)
    database, report = open_upgraded(settings)
    workers = workers_for(settings, database, count=count, schedules=schedules)
    signals: list[int] = []  # not an Event, because a signal handler must not take a lock
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, frame: signals.append(number))
    collect_as_usual()
    with closing(database):
        workers.start()
        log.info("The %s has started. Database: %s", role, report)
        try:
            next_beat = time.monotonic()
            while not signals:
                if not workers.is_alive():
                    stop(f"The {role} has failed. The log has the cause.", code=CANNOT_RUN)
                if time.monotonic() >= next_beat:
                    _beat(settings, workers)
                    next_beat = time.monotonic() + _HEARTBEAT_SECONDS
                time.sleep(_LOOK_SECONDS)
        finally:
            workers.stop()
    log.info("The %s has stopped", role)


def _beat(settings: Settings, workers: EmbeddedWorkers) -> None:
    if settings.heartbeat_file and workers.database_answers() and workers.broker_answers():
        try:
            settings.heartbeat_file.touch()
        except OSError as error:
            log.warning("Cannot touch RAILCADENCE_HEARTBEAT_FILE: %s", error)
