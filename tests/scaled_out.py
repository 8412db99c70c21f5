"""A scaled-out deployment on this machine: PostgreSQL, Redis, the API, schedulers and workers, each a process."""

from contextlib import ExitStack

from tests.live_server import LiveCommand, LiveServer, eventually
from tests.servers import PostgresServer, RedisServer, free_port


class ScaledOut:
    """Starts every process on entry and stops them on exit. Each worker runs one shard at a time."""

    def __init__(self, folder, *, workers, schedulers=1, env=None, postgresql=None, fresh=False):
        self.postgresql, self.redis = postgresql or PostgresServer(), RedisServer()
        self.folder, self._counts, self._fresh = folder, (workers, schedulers), fresh
        self.env = {"RAILCADENCE_DATABASE_URL": self.postgresql.url(), "RAILCADENCE_BROKER_URL": self.redis.url()}
        self.env |= env or {}

    def __enter__(self):
        workers, schedulers = self._counts
        self.api = LiveServer(self.folder, workers=0, env=self.env, port=free_port(), fresh=self._fresh)
        self.workers = [self.command(f"worker-{number}", "worker", "--workers", "1") for number in range(workers)]
        self.schedulers = [self.command(f"scheduler-{number}", "scheduler") for number in range(schedulers)]
        with ExitStack() as stack:
            stack.enter_context(self.postgresql)
            stack.enter_context(self.redis)
            for command in self.workers + self.schedulers:  # started together, so that they all try to migrate
                command.start()
                stack.push(command)
            stack.enter_context(self.api)
            for command in self.workers + self.schedulers:
                command.wait_until_ready()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error):
        self._stack.close()

    def command(self, name, *arguments):
        return LiveCommand(self.folder, *arguments, env=self.env, name=name, fresh=self._fresh)

    def query(self, sql):
        with self.postgresql.connect() as connection:
            return connection.execute(sql).fetchall()

    def wait_until_ready(self):
        eventually(lambda: self.api.client.get("/readyz").status_code == 200)
