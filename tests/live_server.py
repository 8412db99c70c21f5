"""The installed `railcadence` command, run as a user runs it."""

import os
import re
import shutil
import subprocess
import sysconfig
import time

import httpx
from typer.testing import CliRunner

from service.cli.main import app

COMMAND = shutil.which("railcadence", path=sysconfig.get_path("scripts"))
SIMULATE = "/v1/simulations/delayed-action"


def forget_own_settings():
    """A developer's own must not point a test, or a fault, at real data."""
    for name in [name for name in os.environ if name.startswith("RAILCADENCE_")]:
        del os.environ[name]


def railcadence(*arguments, env=None, **options):
    environment = {**os.environ, "PYTHONUTF8": "1", **(env or {})}
    command = [COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, env=environment, **options)


def railcadence_here(*arguments, **options):
    """In this process, which spares a second of imports. It takes `env` and `input`."""
    ran = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)
    return subprocess.CompletedProcess(arguments, ran.exit_code, ran.stdout, ran.stderr)


def eventually(probe, seconds=60):
    """The probe's first true value."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause := min(1.2 * pause, 0.15))  # a probe takes processor time from what it waits for
    return found


class LiveCommand:
    """A command that runs until it is stopped. It may be started again, and its log goes on."""

    def __init__(self, folder, *arguments, env=None, ready="has started", name=None):
        self.folder, self.command, self._env, self._ready = folder, [COMMAND, *arguments], env or {}, ready
        self._log = folder / f"{name or arguments[0]}.log"
        folder.mkdir(exist_ok=True)
        self._log.write_text("")

    def __enter__(self):
        self.start()
        try:
            self.wait_until_ready()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *error):
        self.process.terminate()
        try:
            self.process.wait(30)
        finally:
            self.kill()

    def start(self):
        self._logged_before = len(self.log())
        with self._log.open("a") as log:
            environment = {**os.environ, **self._env}
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, cwd=self.folder, env=environment)

    def wait_until_ready(self):
        def announced():
            assert self.process.poll() is None, self.log()
            return re.search(self._ready, self.log()[self._logged_before :])

        return eventually(announced, seconds=180)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def log(self):
        return self._log.read_text()


class LiveServer(LiveCommand):
    """`railcadence serve` on a free loopback port."""

    def __init__(self, folder, *options, workers=1, env=None, port=0):
        arguments = ["--port", str(port), "--data-dir", folder, "--workers", str(workers), *options]
        super().__init__(folder, "serve", *arguments, env=env, ready=r"serving at (\S+) ")

    def __enter__(self):
        super().__enter__()
        self.url = self.wait_until_ready()[1]
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        return self

    def __exit__(self, *error):
        self.client.close()
        super().__exit__(*error)

    def submit(self, **request):
        """The new job's address."""
        answer = self.client.post(SIMULATE, json=request)
        assert answer.status_code == 202, answer.text
        return answer.headers["Location"]

    def job(self, address, **query):
        return self.client.get(address, params=query).raise_for_status().json()

    def result_text(self, address):
        return self.client.get(f"{address}/result", params={"wait": 100}).raise_for_status().text
