"""Checks an installed railcadence as a new user would: runs a calculation, opens a page and queues a simulation.

The working folder holds decoy modules named like railcadence's packages, which fail if they are ever imported.
This script uses only the standard library, so that it cannot hide a dependency that the package fails to declare.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

COMMAND = Path(sys.executable).with_name("railcadence")
DECOYS = (
    "models/__init__.py",
    "workers/__init__.py",
    "migrations/__init__.py",
    "service.py",
    "store.py",
    "scenarios.py",
)


def fetch(url, body=None):
    request = urllib.request.Request(url, body and json.dumps(body).encode(), {"Content-Type": "application/json"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as answer:
        return answer.read()


with tempfile.TemporaryDirectory() as folder:
    for decoy in map(Path(folder).joinpath, DECOYS):
        decoy.parent.mkdir(exist_ok=True)
        decoy.write_text("raise SystemExit('imported from the working folder')")
    there = {"cwd": folder, "text": True, "env": os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}}

    calculated = json.loads(subprocess.check_output([COMMAND, "run", "next-interval", "--json"], **there))
    assert calculated["next_interval_mgt"] == 28, calculated

    with subprocess.Popen([COMMAND, "serve", "--port=0", "--data-dir=data"], stdout=subprocess.PIPE, **there) as server:
        try:
            url = next(found[1] for line in server.stdout if (found := re.search(r"serving at (\S+)", line)))
            assert b"swagger-ui" in fetch(f"{url}/docs")
            page = fetch(f"{url}/calculators/next-interval").decode()
            assert "Test again within 28 MGT" in page
            assert all(fetch(url + asset) for asset in re.findall(r'"(/(?:static|scripts)/[^"]+)"', page))
            job = json.loads(fetch(f"{url}/v1/simulations/delayed-action", {"seed": 1999}))
            simulated = json.loads(fetch(f"{url}/v1/jobs/{job['id']}/result?wait=100"))
        finally:
            server.terminate()
            server.communicate()
    assert server.returncode == 0, server.returncode
    assert round(simulated["policies"]["delayed"]["total"]["car_miles_per_day"]["mean"], 1) == 22.8, simulated

print("The installed command ran a calculation, served a page and queued a simulation.")
