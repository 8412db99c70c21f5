"""Requests just under and just over each limit, on a server whose memory (and its subprocesses') is capped."""

import io
import json
import re
import select
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from scenarios.core.faults import InputError
from scenarios.core.limits import MEGABYTE, Limits
from scenarios.registry import CALCULATIONS
from service.json_request import read_json
from tests.access.keyed import NEXT, SEGMENT, Keys, bearer
from tests.access.too_much import JSON, filled_with, unknown_fields, with_fracture_model, workbook_of_zeros
from tests.live_server import SIMULATE, LiveServer
from tests.service.stored import REPOSITORY

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux can cap another process's memory")

CAP_MB = 1536  # of writable memory, including the threads' stacks
# The limits that are slow to reach are lowered. The others stand at their defaults.
LOWERED = {"MAX_UPLOAD_MB": 4, "MAX_CALCULATION_SECONDS": 2, "MAX_MEMORY_MB": 120, "MAX_WAITING_JOBS": 3}
UPLOAD = LOWERED["MAX_UPLOAD_MB"] * MEGABYTE
NORTH = "/v1/networks/north"
SEGMENTS = [["segment_id", "line", "from_mp", "to_mp", "annual_mgt"], ["A", "1", 0, 30, 40]]


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capped")
    # OpenBLAS sets memory aside for each core.
    env = {"OPENBLAS_NUM_THREADS": "1", **{f"RAILCADENCE_{name}": str(value) for name, value in LOWERED.items()}}
    with closing(Keys(folder)) as keys:
        admin = bearer(keys.make("admin"))
        with LiveServer(folder, workers=0, env=env, fresh=True) as running:
            resource.prlimit(running.process.pid, resource.RLIMIT_DATA, (CAP_MB * MEGABYTE,) * 2)
            running.client.headers.update(admin)
            running.client.keys = keys
            running.client.put(NORTH, json={}).raise_for_status()
            yield running.client
            assert running.client.get("/readyz").status_code == 200
    assert "Traceback" not in running.log()


def refusal(answer, status):
    assert (answer.status_code, answer.headers["Content-Type"]) == (status, "application/problem+json")
    return answer.json()["detail"]


def in_chunks(body):
    return (body[start : start + 65_536] for start in range(0, len(body), 65_536))


def upload(client, *contents):
    files = [("files", (f"segments {number}", content)) for number, content in enumerate(contents)]
    return client.post(f"{NORTH}/imports?dry_run=true", files=files)


def test_the_defaults_are_those_documented():
    rows = re.findall(r"`RAILCADENCE_(MAX_\w+)` \| ([\d,]+) \|", (REPOSITORY / "docs" / "access.md").read_text())
    assert {name.lower(): float(default.replace(",", "")) for name, default in rows} == Limits().model_dump()


@pytest.mark.parametrize("sent", [bytes, in_chunks], ids=["with its length", "chunked"])
def test_body_size(capped, sent):
    body = json.dumps(SEGMENT).encode().ljust(8 * MEGABYTE)
    assert capped.post(NEXT, content=sent(body), headers=JSON).status_code == 200
    for path in (NEXT, f"{NORTH}/tests", "/calculators/next-interval"):
        assert "MAX_BODY_MB" in refusal(capped.post(path, content=sent(body + b" "), headers=JSON), 413)


@pytest.mark.parametrize("framing", ["Transfer-Encoding: chunked", f"Content-Length: {2**40}"])
@pytest.mark.parametrize(
    ("path", "kind"),
    [
        (NEXT, "application/json"),
        (f"{NORTH}/imports", "multipart/form-data; boundary=b"),
        ("/networks/north/import", "multipart/form-data; boundary=b"),
        ("/sign-in", "multipart/form-data; boundary=b"),
    ],
)
def test_a_body_with_no_end_is_refused_while_it_is_still_coming(capped, framing, path, kind):
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {kind}\r\n{framing}\r\n"
    part = b'--b\r\nContent-Disposition: form-data; name="files"; filename="a.csv"\r\n\r\n'
    with socket.create_connection((capped.base_url.host, capped.base_url.port), timeout=120) as connection:
        connection.sendall(f"{head}Authorization: {capped.headers['Authorization']}\r\n\r\n".encode())
        for chunk in (part, *[b"0" * MEGABYTE] * 2 * CAP_MB):
            if select.select([connection], [], [], 0)[0]:
                break
            connection.sendall(b"%x\r\n%b\r\n" % (len(chunk), chunk))
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_nesting(capped):
    def batch(levels):
        case = "[" * (levels - 2) + "]" * (levels - 2)
        return capped.post(f"{NEXT}/batch", content=f'{{"cases": [{case}, "{"[" * 99}"]}}', headers=JSON)

    assert batch(32).status_code == 200
    assert "MAX_JSON_LEVELS" in refusal(batch(33), 422)
    assert "MAX_JSON_LEVELS" in refusal(batch(4_000_000), 422)


TEXT = st.text('[]{}"\\é\U0001f686', max_size=6)


@given(st.recursive(TEXT, lambda inner: st.lists(inner) | st.dictionaries(TEXT, inner)), st.booleans())
def test_nesting_is_counted_by_brackets_but_not_those_in_text(value, escaped):
    def levels(of):
        inner = of.values() if isinstance(of, dict) else of
        return 0 if isinstance(of, str) else 1 + max(map(levels, inner), default=0)

    raw = json.dumps([value], ensure_ascii=escaped).encode()
    assert read_json(raw, most_levels=levels([value])) == [value]
    with pytest.raises(InputError, match="levels deep"):
        read_json(raw, most_levels=levels(value))


def test_number_of_lists_and_objects(capped):
    def answer(count):
        return capped.post(NEXT, content=f"[{','.join(['{}'] * (count - 1))}]", headers=JSON)

    assert "Must be an object" in refusal(answer(500_000), 422)
    assert "at most 500,000" in refusal(answer(500_001), 422)


def test_the_bodies_that_are_costliest_to_parse_are_refused_many_at_once(capped):
    body = filled_with("[[[[[[[[]]]]]]]]")
    with ThreadPoolExecutor(6) as pool:
        answers = pool.map(lambda _: capped.post(f"{NORTH}/tests", content=body, headers=JSON), range(6))
    assert all("lists and objects" in refusal(answer, 422) for answer in answers)


def test_only_the_first_twenty_of_a_million_errors_are_reported(capped):
    body = filled_with(unknown_fields(999), before="[" + "{}," * 300)
    errors = capped.post(f"{NORTH}/tests", content=body, headers=JSON).json()["errors"]
    assert [error["pointer"] for error in errors] == [f"/rows/300/{field}" for field in range(20)]


def test_cases_in_a_batch(capped):
    assert len(capped.post(f"{NEXT}/batch", json={"cases": [SEGMENT] * 10_000}).json()["results"]) == 10_000
    for batch in ({"cases": [SEGMENT] * 10_001}, {"base": SEGMENT, "grid": dict.fromkeys(SEGMENT, [1] * 1000)}):
        assert "MAX_BATCH_CASES" in refusal(capped.post(f"{NEXT}/batch", json=batch), 422)


def test_upload_size(capped):
    table = "".join(",".join(map(str, row)) + "\n" for row in SEGMENTS).encode()
    half = (table + (b" " * 9999 + b"\n") * 200).ljust(UPLOAD // 2)
    assert upload(capped, half, half).json()["tables"] == {"segments": {"added": 1}}
    assert "MAX_UPLOAD_MB" in refusal(upload(capped, half, half + b" "), 422)
    assert "MAX_UPLOAD_MB" in refusal(upload(capped, half, half, half), 413)


def test_upload_size_once_unzipped(capped):
    def unzipping_to(size):
        with xlsxwriter.Workbook(file := io.BytesIO()) as workbook:
            sheet = workbook.add_worksheet()
            for number, row in enumerate(SEGMENTS):
                sheet.write_row(number, 0, row)
        with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("xl/media/image1.bmp", bytes(size - sum(each.file_size for each in archive.infolist())))
        return file.getvalue()

    assert upload(capped, unzipping_to(UPLOAD)).json()["tables"] == {"segments": {"added": 1}}
    for workbook in (unzipping_to(UPLOAD + 1), workbook_of_zeros(2 * CAP_MB)):
        refused = upload(capped, workbook)
        assert "MAX_UPLOAD_MB" in refusal(refused, 422)
        assert refused.json()["report"]["faults"][0]["file"] == "segments 0"


def test_a_workbook_that_understates_its_size_is_not_unzipped(capped):
    assert "damaged" in refusal(upload(capped, workbook_of_zeros(2 * CAP_MB, declared_bytes=1000)), 422)


def edge(name, request_of, is_within):
    """The requests on either side of a limit, by the scenario's own estimate."""
    calculation, size = CALCULATIONS[name], 1
    while is_within(calculation.work(calculation.inputs.model_validate(request_of(size + 1)))):
        size += 1
    return request_of(size), request_of(size + 1)


def test_work_of_a_calculation(capped):
    year = {"annual_mgt": 80, "rail_age_mgt": 300, "track_miles": 9, "min_interval_mgt": 0}
    within, beyond = edge(
        "annual-cost",
        lambda tests: year | {"max_tests_per_year": tests, "miss_model": {"kind": "physical"}},
        lambda work: work.seconds <= LOWERED["MAX_CALCULATION_SECONDS"],
    )
    path = "/v1/calculations/annual-cost"
    assert capped.post(path, json=within).status_code == 200
    assert "MAX_CALCULATION_SECONDS" in refusal(capped.post(path, json=beyond), 422)
    assert "MAX_CALCULATION_SECONDS" in refusal(capped.post(f"{path}/batch", json={"cases": [within] * 2}), 422)


def test_work_of_the_models_within_a_batch_is_refused_before_any_is_run(capped):
    # None of these cracks grows, so a batch that ran them would be answered case by case.
    cases = [with_fracture_model(1e-3)] * 5000
    refused = capped.post("/v1/calculations/detection-efficiency/batch", json={"cases": cases})
    assert "the models within its inputs" in refusal(refused, 422)


def test_work_of_a_simulation(capped):
    def dry_run(replicates):
        return capped.post(SIMULATE, params={"dry_run": True}, json={"track_miles": 20_000, "replicates": replicates})

    most = int(Limits().max_simulation_seconds / (dry_run(1000).json()["estimated_seconds"] / 1000))
    assert dry_run(most).status_code == 200
    assert "MAX_SIMULATION_SECONDS" in refusal(dry_run(most + 1), 422)


def test_memory_of_a_request(capped):
    within, beyond = edge(
        "defect-clusters",
        lambda size: {"mileposts": [at / 256 for at in range(10_000 * size)], "from_mp": 0, "to_mp": 1000},
        lambda work: work.memory_bytes <= LOWERED["MAX_MEMORY_MB"] * MEGABYTE,
    )
    assert capped.post("/v1/calculations/defect-clusters", json=within).status_code == 200
    assert "MAX_MEMORY_MB" in refusal(capped.post("/v1/calculations/defect-clusters", json=beyond), 422)


def test_waiting_jobs_of_one_key(capped):
    key, other = (bearer(capped.keys.make("run")) for _ in range(2))

    def submit(number, path=SIMULATE, by=key):
        return capped.post(path, json={}, headers=by | {"Idempotency-Key": str(number)})

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(submit, range(8)))
    assert sorted(answer.status_code for answer in answers) == [202] * 3 + [429] * 5
    refused = submit(8, f"{NORTH}/plans")
    assert "MAX_WAITING_JOBS" in refusal(refused, 429)
    assert int(refused.headers["Retry-After"]) > 0

    accepted = next(filter(lambda answer: answer.status_code == httpx.codes.ACCEPTED, answers))
    assert submit(answers.index(accepted)).json()["id"] == accepted.json()["id"]  # a retry needs no room
    assert submit(8, by=other).status_code == 202
    capped.post(f"{accepted.headers['Location']}/cancel", headers=key).raise_for_status()
    assert [submit(number).status_code for number in (8, 9)] == [202, 429]
