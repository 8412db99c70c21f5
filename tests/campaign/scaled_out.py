"""The faults injected into a scaled-out deployment: an API, a scheduler and two workers, on PostgreSQL and Redis."""

import signal
import time
from contextlib import contextmanager

from tests.campaign.driving import WORKERS, Target, restarted, run_campaign
from tests.scaled_out import ScaledOut
from tests.servers import PostgresServer

_RECORD_ENDINGS = """
CREATE TABLE endings (job text);
CREATE FUNCTION note_ending() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN INSERT INTO endings VALUES (new.id); RETURN new; END';
CREATE TRIGGER ending AFTER UPDATE OF finished_at, result ON jobs FOR EACH ROW EXECUTE FUNCTION note_ending();
"""


def campaign(folder, size, orders, seed):
    target = _ScaledOutTarget(folder, size)
    with target.service:
        return run_campaign(target, orders, seed)


class _ScaledOutTarget(Target):
    def __init__(self, folder, size):
        super().__init__(folder, size)
        durable = PostgresServer(settings=())  # with fsync on, as in production
        self.service = ScaledOut(folder, workers=WORKERS, env=self.env, postgresql=durable, fresh=True)
        self.query = self.service.query

    @property
    def api(self):
        return self.service.api

    def logs(self):
        return "".join(command.log() for command in self.service.schedulers)

    def record_endings(self):
        with self.service.postgresql.connect() as connection:
            connection.execute(_RECORD_ENDINGS)

    def faults(self):
        service, scheduler = self.service, self.service.schedulers[0]
        faults = {
            "a worker killed": lambda rng: restarted(worker := rng.choice(service.workers), worker.kill),
            "a worker frozen past its lease": self._worker_frozen,
            "the API killed": lambda rng: restarted(self.api, self.api.kill),
            "Redis killed and restarted": lambda rng: _crashed(service.redis),
            "Redis flushed": self._redis_flushed,
            "PostgreSQL crashed and restarted": lambda rng: _crashed(service.postgresql),
            "messages delivered twice": self.messages_twice,
        }
        further = {
            "a worker stopped": lambda rng: restarted(worker := rng.choice(service.workers), worker.process.terminate),
            "the scheduler killed": lambda rng: restarted(scheduler, scheduler.kill),
        }
        return faults | further if self.size.thorough else faults

    @contextmanager
    def _worker_frozen(self, rng):
        process = rng.choice(self.service.workers).process
        process.send_signal(signal.SIGSTOP)
        try:
            yield
            time.sleep(self.size.lease_seconds + 1)  # the lease expires, and the sweeper runs once a second
        finally:
            process.send_signal(signal.SIGCONT)

    @contextmanager
    def _redis_flushed(self, rng):
        with self.service.redis.connect() as redis:
            redis.flushall()
            yield
            redis.flushall()  # also loses the messages of the jobs submitted during the fault


@contextmanager
def _crashed(server):
    server.stop()
    yield
    server.start()
