"""The faults of a scaled-out service: an API, a scheduler and two workers, on PostgreSQL and Redis."""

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


def campaign(folder, form, orders, seed):
    target = _ScaledOutTarget(folder, form)
    with target.service:
        return run_campaign(target, orders, seed)


class _ScaledOutTarget(Target):
    def __init__(self, folder, form):
        super().__init__(folder, form)
        self.service = ScaledOut(folder, workers=WORKERS, env=self.env, postgresql=PostgresServer(settings=()))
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
        return faults | further if self.form.thorough else faults

    @contextmanager
    def _worker_frozen(self, rng):
        process = rng.choice(self.service.workers).process
        process.send_signal(signal.SIGSTOP)
        try:
            yield
            time.sleep(self.form.lease_seconds + 1)  # and a turn of the sweeper
        finally:
            process.send_signal(signal.SIGCONT)

    @contextmanager
    def _redis_flushed(self, rng):
        with self.service.redis.connect() as redis:
            redis.flushall()
            yield
            redis.flushall()  # with the messages of the jobs that came meanwhile


@contextmanager
def _crashed(server):
    server.stop()
    yield
    server.start()
