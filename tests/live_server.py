"""The installed `railcadence` command, run as a user runs it."""

import os
import re
import shutil
import subprocess
import sysconfig
import time

import httpx

COMMAND = shutil.which("railcadence", path=sysconfig.get_path("scripts"))
SIMULATE = "/v1/simulations/delayed-action"


def railcadence(*arguments, env=None, **options):
    environment = {**os.environ, "PYTHONUTF8": "1", **(env or {})}
    command = [COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, env=environment, **options)


def eventually(probe, seconds=60):
    """The probe's first true value."""
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


class LiveServer:
    """`railcadence serve` on a free loopback port."""

    def __init__(self, folder, *options, workers=1, env=None):
        self.folder, self._options, self._env = folder, ["--workers", str(workers), *options], env or {}

    def __enter__(self):
        self.folder.mkdir(exist_ok=True)
        with (self.folder / "serve.log").open("w") as log:
            self.process = subprocess.Popen(
                [COMMAND, "serve", "--port", "0", "--data-dir", self.folder, *self._options],
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env={**os.environ, **self._env},
            )
        try:
            self.url = eventually(self._announced_url, seconds=180)
        except BaseException:
            self.kill()
            raise
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        return self

    def __exit__(self, *error):
        self.client.close()
        self.process.terminate()
        try:
            self.process.wait(30)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def log(self):
        return (self.folder / "serve.log").read_text()

    def submit(self, **request):
        """The new job's address."""
        answer = self.client.post(SIMULATE, json=request)
        assert answer.status_code == 202, answer.text
        return answer.headers["Location"]

    def job(self, address, **query):
        return self.client.get(address, params=query).raise_for_status().json()

    def result_text(self, address):
        return self.client.get(f"{address}/result", params={"wait": 100}).raise_for_status().text

    def _announced_url(self):
        assert self.process.poll() is None, self.log()
        found = re.search(r"serving at (\S+) ", self.log())
        return found and found[1]
