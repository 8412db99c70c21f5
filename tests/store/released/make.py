"""Has a release store some synthetic data, and keeps its database and its answers beside this file.

    python -m tests.store.released.make CHECKOUT NAME

CHECKOUT holds the release's source. The files that a release has made are never edited.
"""

import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.live_server import SIMULATE, LiveServer, eventually
from tests.service.stored import Network

NORTH = "/v1/networks/north"
EXPORTS = {
    "segments.csv": "segment_id,line,track,from_mp,to_mp,rail_age_mgt,rail_age_date,track_class,passenger,hazmat\n"
    "N-1,Nörth,1,0,20,250,2023-12-31,4,no,yes\nN-2,Nörth,1,20,45.5,90,,3,no,no\n",
    "tests.csv": "line,track,from_mp,to_mp,date\nNörth,1,0,45.5,2024-03-01\nNörth,1,0,30,2024-10-15\n",
    "tonnage.csv": "segment_id,year,mgt\nN-1,2024,41.5\nN-2,2024,28\n",
    "defects.csv": "line,track,milepost,date,found_by,defect_id,type,size_pct,repaired_date\n"
    "Nörth,1,3.2,2024-03-01,test,D-1,detail_fracture,15,2024-03-02\nNörth,1,22.75,2024-10-15,test,D-2,bolt_hole,,\n",
}
KEYED_REQUESTS = [
    (SIMULATE, {"replicates": 20, "years": 2, "seed": 1}),
    (f"{NORTH}/tests", {"rows": [{"segment_id": "N-2", "date": "2025-02-03", "external_id": "it's 7"}]}),
    (f"{NORTH}/plans", {"as_of": "2025-03-01"}),
]


def send_keyed_requests(client):
    return [
        client.post(path, json=body, headers={"Idempotency-Key": f"key-{number}"}).raise_for_status().json()
        for number, (path, body) in enumerate(KEYED_REQUESTS)
    ]


def make(checkout, name, folder):
    release = {"PYTHONPATH": str(checkout)}
    with LiveServer(folder, env=release) as server:
        north = Network(server.client, "north", time_zone="America/Chicago", nightly_hour=3, due_soon_days=20)
        north.upload(*EXPORTS.items())
        north.upload(("tonnage.csv", EXPORTS["tonnage.csv"].replace("41.5", "42")))
        north.post("tests/2/void", {"reason": "Entered twice"}, person="night-desk")
        simulated, _, planned = send_keyed_requests(server.client)
        finished = [f"/v1/jobs/{north.finished(job['id'])}" for job in (simulated, planned)]
        server.client.post(f"{server.submit(replicates=50_000)}/cancel").raise_for_status()
        server.client.delete(server.submit(replicates=2)).raise_for_status()
        half_done = server.submit(replicates=12_000, seed=2)
        eventually(lambda: server.job(half_done)["progress"])
        server.kill()
    with LiveServer(folder, workers=0, env=release) as server:
        queued = Network(server.client, "north").post("plans", {"as_of": "2025-04-01"}, expect=202)
        unfinished = [half_done, server.submit(replicates=20, years=2, seed=3), f"/v1/jobs/{queued['id']}"]
        server.client.delete(server.submit(replicates=2)).raise_for_status()  # its number must not be used again
        of_north = ["", "/imports", "/plans", f"/plans/{planned['id']}", "/work", "/tests?voided=true"]
        of_north += ["/segments", "/tests", "/tonnage", "/defects", "/tonnage/1/history", "/tests/2/history"]
        paths = ["/v1/jobs", *(f"{job}/result" for job in finished), *(NORTH + path for path in of_north)]
        answers = {path: server.client.get(path).raise_for_status().text for path in paths}
    with closing(sqlite3.connect(folder / "railcadence.db")) as connection:
        Path(__file__).with_name(f"{name}.sql").write_text("\n".join(connection.iterdump()) + "\n", "utf-8")
    with LiveServer(folder, env=release) as server:
        results = {job: server.result_text(job) for job in unfinished}
    kept = json.dumps({"answers": answers, "results_to_come": results}, indent=1, ensure_ascii=False)
    Path(__file__).with_name(f"{name}.json").write_text(kept + "\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(Path(sys.argv[1]).resolve(), sys.argv[2], Path(scratch))
