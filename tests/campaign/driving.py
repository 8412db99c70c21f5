"""Submitting the campaign's jobs while faults are injected, and then checking how every job ended."""

import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import httpx

from tests.campaign.workload import NETWORK, PLAN
from tests.live_server import eventually
from tests.service.stored import SYNTHETIC, Network

WORKERS = 2
_TIMEOUT_SECONDS = 600


class Outcome(NamedTuple):
    faults: dict[str, int]
    counts: dict[str, int]
    problems: list[str]


class Target:
    """A deployment under test. Each fault is a context manager that starts the fault on entry and ends it on exit.

    A subclass provides `api`, `logs()`, `query(sql)`, `record_endings()` and `faults()`.
    """

    def __init__(self, folder, size):
        self.size, self.messages_sent_twice, self._twice = size, 0, folder / "twice"
        self.env = {
            "RAILCADENCE_LEASE_SECONDS": str(size.lease_seconds),
            "RAILCADENCE_MAX_WAITING_JOBS": str(size.jobs),
            "PYTHONPATH": f"{Path(__file__).with_name('twice')}:{Path(__file__).parents[2]}",
            "TWICE_FILE": str(self._twice),
        }

    @contextmanager
    def messages_twice(self, rng):
        self._twice.touch()
        eventually(lambda: not self.query("SELECT 1 FROM shards"), _TIMEOUT_SECONDS)  # only idle workers get messages
        yield
        eventually(self._twice.read_text)
        self.messages_sent_twice += len(self._twice.read_text())
        self._twice.unlink()


@contextmanager
def restarted(command, stop):
    stop()
    command.process.wait()
    yield
    command.start()
    command.wait_until_ready()


def run_campaign(target, orders, seed):
    rng = random.Random(seed)
    schedule = [*target.faults().items()] * target.size.repeats
    rng.shuffle(schedule)
    with httpx.Client(base_url=target.api.url, timeout=120, trust_env=False) as client:
        caller = _Caller(client)
        undisturbed_plan = _first_plan(client) if PLAN in orders else None
        [(earlier_jobs,)] = target.query("SELECT count(*) FROM jobs")
        target.record_endings()
        for turn, (_, fault) in enumerate(schedule):
            batch = list(enumerate(orders))[turn :: len(schedule)]
            _inject(
                target, fault(rng), caller, batch, hold_seconds=rng.uniform(0.3, 1.5 if target.size.thorough else 0.6)
            )
        problems = [
            f"job {caller.accepted[number]} {problem}"
            for number, order in enumerate(orders)
            if (problem := _check(caller, number, order, order.expected or undisturbed_plan))
        ]
    endings = dict(target.query("SELECT job, count(*) FROM endings GROUP BY job"))
    ended_once = sum(endings.get(job_id) == 1 for job_id in caller.accepted.values())
    [(stored,)] = target.query(f"SELECT count(*) - {earlier_jobs} FROM jobs")
    counts = {
        "jobs accepted with a 202": len(caller.accepted),
        "jobs stored": stored,
        "jobs that ended exactly once": ended_once,
        "results identical to an undisturbed run": len(orders) - len(problems),
    }
    problems += [f"{name}: {count} of {len(orders)}" for name, count in counts.items() if count != len(orders)]
    counts |= {
        "submissions sent again after a 503": caller.retries["503"],
        "submissions sent again after no answer": caller.retries["no answer"],
        "shards taken from a lost worker": target.logs().count("lost its worker"),
        "messages sent twice": target.messages_sent_twice,
    }
    return Outcome(dict(sorted(Counter(name for name, _ in schedule).items())), counts, problems)


class _Caller:
    """Submits jobs as a careful client would: it retries with the same idempotency key until it gets a 202."""

    def __init__(self, client):
        self.client, self.accepted, self.retries = client, {}, Counter()

    def submit(self, number, order):
        """Returns the id of the accepted job."""

        def attempt():
            try:
                answer = self.client.post(order.path, json=order.body, headers={"Idempotency-Key": f"order-{number}"})
            except httpx.TransportError:
                failure = "no answer"
            else:
                if answer.status_code == 202:
                    return answer.json()["id"]
                assert answer.status_code == 503, answer.text
                failure = "503"
            self.retries[failure] += 1
            time.sleep(0.2)
            return None

        return eventually(attempt, _TIMEOUT_SECONDS)

    def submit_all(self, numbered_orders, pause_seconds=0):
        for number, order in numbered_orders:
            self.accepted[number] = self.submit(number, order)
            time.sleep(pause_seconds)


def _first_plan(client):
    network = Network(client, NETWORK, time_zone="UTC", nightly_hour=(time.gmtime().tm_hour + 12) % 24)
    network.upload(*SYNTHETIC)
    return client.get(f"/v1/jobs/{network.plan(PLAN.body['as_of'])}/result").text


def _inject(target, fault, caller, batch, hold_seconds):
    """Submits half of a batch, so that the workers are busy when the fault starts, and the rest during the fault."""
    half = max(len(batch) // 2, WORKERS)
    caller.submit_all(batch[:half])
    eventually(lambda: _busy_or_done(target), _TIMEOUT_SECONDS)
    with ThreadPoolExecutor(1) as pool:
        with fault:
            arriving = pool.submit(caller.submit_all, batch[half:], pause_seconds=0.1)
            time.sleep(hold_seconds)
        arriving.result()
    eventually(lambda: _is_ready(caller.client), _TIMEOUT_SECONDS)


def _busy_or_done(target):
    statuses = Counter(status for (status,) in target.query("SELECT status FROM shards"))
    return statuses["leased"] >= WORKERS or not statuses


def _is_ready(client):
    with suppress(httpx.TransportError):
        return client.get("/readyz").is_success


def _check(caller, number, order, expected):
    """Waits for a job, and returns what is wrong with it, or None."""
    address, deadline = f"/v1/jobs/{caller.accepted[number]}", time.monotonic() + _TIMEOUT_SECONDS
    if caller.submit(number, order) != caller.accepted[number]:
        return "was forgotten: a retry with its idempotency key created another job"
    while (job := caller.client.get(address, params={"wait": 30}).raise_for_status().json())["status"] != "succeeded":
        if job["finished_at"] or time.monotonic() > deadline:
            return f"is {job['status']}: {job['error']}"
    if caller.client.get(f"{address}/result").text != expected:
        return "has a different result from a run without faults"
    return None
