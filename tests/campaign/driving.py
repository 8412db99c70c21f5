"""Running the campaign's operations while faults are injected, and then checking how every one of them ended."""

import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event
from typing import NamedTuple

import httpx

from service.records.pending_write import LEASE_SECONDS
from tests.campaign.caller import TIMEOUT_SECONDS, Caller
from tests.campaign.clerks import Clerk
from tests.campaign.journal import Journal
from tests.campaign.target import NOTES, WORKERS
from tests.live_server import eventually

_CLERKS_ON_A_NETWORK = 2
_AIM_SECONDS = 0.005
_MOST_FURTHER_KILLS = 8


class Outcome(NamedTuple):
    faults: dict[str, int]
    counts: dict[str, int]
    problems: list[str]


def run_campaign(target, workload, seed):
    rng = random.Random(seed)
    schedule = target.faults() * target.size.repeats
    rng.shuffle(schedule)
    for table, (event, row) in NOTES.items():
        target.note(table, event, row)
    with httpx.Client(base_url=target.api.url, timeout=180, trust_env=False) as client:
        campaign = _Campaign(target, Caller(client), workload, seed)
        with ThreadPoolExecutor(len(schedule) + len(campaign.clerks) + 1) as pool:
            for turn, fault in enumerate(schedule):
                campaign.inject(fault, rng, slice(turn, None, len(schedule)), pool)
            # An import is stored so quickly that on a busy machine a kill can come too late.
            kill = next(each for each in schedule if each.aim == "import" and "killed" in each.name)
            for _ in range(_MOST_FURTHER_KILLS):
                if campaign.writes_cut_short():
                    break
                schedule.append(kill)
                campaign.inject(kill, rng, slice(0), pool)
        problems = list(campaign.problems())
    faults = Counter(f"{fault.name}, during {fault.aim}" for fault in schedule)
    return Outcome(dict(sorted(faults.items())), campaign.counts(), problems)


class _Campaign:
    def __init__(self, target, caller, workload, seed):
        self._target, self._caller, self._workload, self._seed = target, caller, workload, seed
        self._journals = [Journal(caller, f"network-{number}") for number in range(target.size.networks)]
        self.clerks = [
            Clerk(journal, f"L{number}", seed) for number, journal in enumerate(self._journals * _CLERKS_ON_A_NETWORK)
        ]
        with ThreadPoolExecutor() as pool:
            list(pool.map(Clerk.import_segments, self.clerks))
        self._simulations = {}  # the id of each that was accepted
        self._large_writes = []  # they go on through later faults, if they have to wait for their network
        self._killed_during = {"write": [], "plan": []}  # the idempotency keys and the job ids

    def inject(self, fault, rng, share, pool):
        """Runs a share of the workload: half of it as the fault draws near, and the rest once the fault has struck."""
        simulations, operations, struck = self._workload.simulations[share], self._workload.operations[share], Event()
        half = max(len(simulations) // 2, WORKERS)
        self._submit(simulations[:half])
        running = [
            pool.submit(_work, clerk, operations[number :: len(self.clerks)], struck)
            for number, clerk in enumerate(self.clerks)
        ]
        try:
            aimed_at = self._take_aim(fault.aim, pool)
            with fault.inject(rng):
                struck.set()
                running.append(pool.submit(self._submit, simulations[half:], pause_seconds=0.1))
                time.sleep(rng.uniform(0.3, 1.5 if self._target.size.thorough else 0.6))
        finally:
            struck.set()
        if aimed_at and "killed" in fault.name:
            self._killed_during["plan" if fault.aim == "plan" else "write"].append(aimed_at)
        if not self._target.size.thorough:  # a write that was cut short would hold its network for half a minute
            self._target.execute(f"UPDATE writes SET lease_ends_at = lease_ends_at - {LEASE_SECONDS}")
        for each in running:
            each.result()
        eventually(self._is_ready, TIMEOUT_SECONDS)

    def writes_cut_short(self):
        """How many of the kills that were aimed at a write struck it half stored. It waits for those writes."""
        for write in self._large_writes:
            write.result()
        discarded = self._noted("discarded_rows")
        return sum(key in discarded for key in self._killed_during["write"])

    def problems(self):
        for write in self._large_writes:
            write.result()
        for job, expected in self._workload.simulations:
            if self._caller.result_of(job, self._simulations[job.key]) != expected:
                yield f"job {self._simulations[job.key]} has a different result from a run without faults"
        for journal in self._journals:
            yield from journal.problems_with_plans()
            yield from journal.problems_with_writes(self._target.query)
        accepted = {*self._simulations.values(), *(plan.id for plan in self._plans())}
        endings, stored = self._noted("endings"), {job_id for (job_id,) in self._target.query("SELECT id FROM jobs")}
        yield from (f"job {job_id} was stored, but never accepted" for job_id in stored - accepted)
        yield from (f"job {job_id} ended {endings[job_id]} times" for job_id in accepted if endings[job_id] != 1)

    def counts(self):
        writes = [write for journal in self._journals for write in journal.writes]
        refused = [key for journal in self._journals for key in journal.refused]
        discarded, claims = self._noted("discarded_rows"), self._noted("claims")
        return {
            "simulations accepted": len(self._simulations),
            "plans accepted": len(self._plans()),
            **{
                f"{kind} accepted": sum(write.kind == kind for write in writes)
                for kind in ("imports", "pushes", "voids", "undos")
            },
            "writes refused, as they should be": len(refused),
            "of those, refused after storing rows": sum(key in discarded for key in refused),
            "accepted writes that had been cut short with some rows stored": sum(
                write.key in discarded for write in writes
            ),
            "imports and undos that a kill was aimed at, and cut short": self.writes_cut_short(),
            "plans that were started more than once": sum(claims[plan.id] > 1 for plan in self._plans()),
            "plans that a kill was aimed at, and cut short": sum(
                claims[job_id] > 1 for job_id in self._killed_during["plan"]
            ),
            "requests sent again after a 503": self._caller.retries["503"],
            "requests sent again after no answer": self._caller.retries["no answer"],
            "shards taken from a lost worker": self._target.logs().count("lost its worker"),
            "messages sent twice": self._target.messages_sent_twice,
        }

    def _take_aim(self, aim, pool):
        """Returns once the work is under way: with a plan's id, a write's idempotency key, or None for simulations."""
        if aim == "simulations":
            eventually(self._workers_are_busy_or_done, TIMEOUT_SECONDS)
            return None
        return eventually(
            self._running_plan if aim == "plan" else lambda: self._half_stored(aim, pool), TIMEOUT_SECONDS
        )

    def _workers_are_busy_or_done(self):
        statuses = Counter(status for (status,) in self._target.query("SELECT status FROM shards"))
        return statuses["leased"] >= WORKERS or not statuses

    def _running_plan(self):
        """Starts a plan, and returns its id once a worker has it, or None if it ended unnoticed."""
        job_id = Clerk(self._journals[0], f"P{len(self._plans())}", self._seed).plan()
        shard = f"SELECT shards.status FROM shards JOIN jobs ON jobs.number = job_number WHERE jobs.id = '{job_id}'"
        eventually(lambda: self._target.query(shard) in ([], [("leased",)]), TIMEOUT_SECONDS)
        time.sleep(0.2)  # for its subprocess to start
        return job_id if self._target.query(shard) else None

    def _half_stored(self, aim, pool):
        """Starts a large write on a new network, and returns its key once it has stored some rows, or None if it ended
        unnoticed.
        """
        name = f"large-{len(self._journals)}"
        self._journals.append(Journal(self._caller, name))
        clerk = Clerk(self._journals[-1], name, self._seed)
        if aim == "undo":
            clerk.import_large_files()
        self._large_writes.append(write := pool.submit(clerk.undo if aim == "undo" else clerk.import_large_files))
        unpublished = (
            f"SELECT idempotency_key FROM writes WHERE number IS NULL AND idempotency_key LIKE '{name}-%' "
            "AND EXISTS (SELECT 1 FROM record_revisions WHERE write_id = writes.id)"
        )
        while not write.done():
            if found := self._target.query(unpublished):
                return found[0][0]
            time.sleep(_AIM_SECONDS)
        return write.result()

    def _submit(self, simulations, pause_seconds=0):
        for job, _ in simulations:
            self._simulations[job.key] = self._caller.submit(job)
            time.sleep(pause_seconds)

    def _is_ready(self):
        with suppress(httpx.TransportError):
            return self._caller.client.get("/readyz").is_success

    def _plans(self):
        return [plan for journal in self._journals for plan in journal.plans]

    def _noted(self, table):
        return Counter(dict(self._target.query(f"SELECT subject, count(*) FROM {table} GROUP BY subject")))


def _work(clerk, operations, struck):
    for number, operation in enumerate(operations):
        if number == len(operations) // 2:
            struck.wait()
        getattr(clerk, operation)()
