"""Running the installed `railcadence` command: once, or as a server that stays up until it is stopped."""

import os
import re
import shutil
import subprocess
import sysconfig
import time

import httpx
from typer.testing import CliRunner

from service.cli.main import app
from tests.preloading.launching import start

COMMAND = shutil.which("railcadence", path=sysconfig.get_path("scripts"))
SIMULATE = "/v1/simulations/delayed-action"


def forget_own_settings():
    """Removes the developer's own settings from the environment, so that no test can reach real data."""
    for name in [name for name in os.environ if name.startswith("RAILCADENCE_")]:
        del os.environ[name]


def railcadence(*arguments, env=None, input="", **options):
    """Runs the command in a subprocess and captures its output. `tests.preloading.launching` says what `fresh` does."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with start([COMMAND, *map(str, arguments)], env or {}, encoding="utf-8", **pipes, **options) as process:
        try:
            stdout, stderr = process.communicate(input, timeout=120)
        finally:
            process.kill()
    return subprocess.CompletedProcess(arguments, process.returncode, stdout, stderr)


def railcadence_here(*arguments, **options):
    """Runs the command in the test's own process, which is quickest. The options are `env` and `input`."""
    ran = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)
    return subprocess.CompletedProcess(arguments, ran.exit_code, ran.stdout, ran.stderr)


def eventually(probe, seconds=60):
    """Calls `probe` until it returns a true value, and returns that value."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (found := probe()):
        assert time.monotonic() < deadline, f"The condition was still false after {seconds} seconds."
        time.sleep(pause := min(1.2 * pause, 0.15))  # frequent probes would slow down what they are waiting for
    return found


class LiveCommand:
    """A command that runs until it is stopped. If it is started again, it appends to the same log.

    It is ready when its log matches the pattern `ready`.
    """

    def __init__(self, folder, *arguments, env=None, ready="has started", name=None, fresh=False):
        # A test of a stale plan would race the automatic one, so those come only to a test that asks for them.
        env = {"RAILCADENCE_REPLAN_AFTER_WRITES": "false"} | (env or {})
        self.folder, self.command, self._env, self._ready = folder, [COMMAND, *arguments], env, ready
        self._log, self._fresh = folder / f"{name or arguments[0]}.log", fresh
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
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self.process = start(self.command, self._env, fresh=self._fresh, cwd=self.folder, **streams)

    def wait_until_ready(self):
        def announced():
            assert self.process.poll() is None, self.log()
            return re.search(self._ready, self.log()[self._logged_before :])

        return eventually(announced, seconds=180)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def log(self):
        return self._log.read_text(encoding="utf-8")


class LiveServer(LiveCommand):
    """`railcadence serve` on a free loopback port, with an HTTP client for it."""

    def __init__(self, folder, *options, workers=1, env=None, port=0, fresh=False):
        arguments = ["--port", str(port), "--data-dir", folder, "--workers", str(workers), *options]
        super().__init__(folder, "serve", *arguments, env=env, ready=r"serving at (\S+) ", fresh=fresh)

    def __enter__(self):
        super().__enter__()
        self.url = self.wait_until_ready()[1]
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        return self

    def __exit__(self, *error):
        self.client.close()
        super().__exit__(*error)

    def submit(self, **request):
        """Submits a `delayed-action` simulation, and returns the path of its job."""
        answer = self.client.post(SIMULATE, json=request)
        assert answer.status_code == 202, answer.text
        return answer.headers["Location"]

    def job(self, address, **query):
        return self.client.get(address, params=query).raise_for_status().json()

    def result_text(self, address):
        """Waits for the job to finish, and returns its result as JSON text."""
        return self.client.get(f"{address}/result", params={"wait": 100}).raise_for_status().text
