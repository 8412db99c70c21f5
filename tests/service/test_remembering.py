"""Saved mappings through the API, the client and the command."""

import json

import pytest

from railcadence_client import Client, ServiceError
from tests.live_server import railcadence_here
from tests.service.stored import Network

SEGMENTS = "segment_id,track_miles,annual_mgt,class\nA,25,40,4\n"
ANSWERS = {"WHEN": "date", "files": {"export.csv": "tests"}}


def test_the_client_lists_and_removes_what_an_upload_taught(api):
    with Client(str(api.base_url), trust_env=False) as client:
        network = client.network(Network(api).name)
        first = network.upload(("export.csv", b"Segment,WHEN\nA,25/02/2025\n"), columns=ANSWERS)
        later = "april.csv", b"Segment,WHEN\nA,03/04/2025\n"
        assert network.upload(later)["report"]["sheets"][0]["saved_mapping"] == 1
        assert [row["date"] for row in network.records("tests")] == ["2025-02-25", "2025-04-03"]
        [mapping] = network.mappings()
        assert (mapping["table"], mapping["date_order"], mapping["import_id"]) == ("tests", "dmy", first["import_id"])
        network.remove_mapping(mapping["id"])
        assert network.mappings() == []
        for again, status in ((lambda: network.upload(later), 422), (lambda: network.remove_mapping(1), 404)):
            with pytest.raises(ServiceError) as refused:
                again()
            assert refused.value.status == status


def plan(folder, name, text, *options):
    (folder / "segments.csv").write_text(SEGMENTS)
    (folder / name).write_text(text)
    return railcadence_here("plan", folder / "segments.csv", folder / name, "--as-of", "2025-12-31", "--json", *options)


def last_test(done):
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["segments"][0]["last_test_date"]


def test_the_command_remembers_only_in_the_file_that_it_is_given(tmp_path):
    kept, answers = tmp_path / "kept.json", tmp_path / "answers.json"
    answers.write_text(json.dumps(ANSWERS))
    first = plan(tmp_path, "export.csv", "Segment,WHEN\nA,25/02/2025\n", "--columns", answers, "--mappings", kept)
    assert last_test(first) == "2025-02-25"
    later = "april.csv", "Segment,WHEN\nA,03/04/2025\n"
    again = plan(tmp_path, *later, "--mappings", kept)
    assert (last_test(again), "Wrote" in again.stderr) == ("2025-04-03", False)
    assert plan(tmp_path, *later).returncode == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ANSWERS, "is not a file of saved mappings"),
        ({"mappings": [{"id": 1, "table": "tsts"}]}, 'Did you mean "tests"'),
        ({"mappings": [{"id": 1, "headers": ["A"]}]}, "Name the table"),
        ({"mappings": [{"id": 4, "table": "tests", "choices": {"A": "dat"}}]}, 'mapping 4: The column of "A"'),
    ],
)
def test_a_file_that_is_not_of_saved_mappings_is_refused_and_left_alone(tmp_path, content, message):
    (kept := tmp_path / "kept.json").write_text(json.dumps(content))
    done = plan(tmp_path, "tests.csv", "Segment,Date\nA,2025-03-04\n", "--mappings", kept)
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr
    assert json.loads(kept.read_text()) == content


def test_the_command_moves_a_time_to_its_time_zone(tmp_path):
    evening = "tests.csv", "Segment,Date\nA,2025-06-18T01:30:00Z\n"
    assert last_test(plan(tmp_path, *evening, "--time-zone", "America/Chicago")) == "2025-06-17"
    assert "--time-zone: There is no time zone" in plan(tmp_path, *evening, "--time-zone", "America/Chicgo").stderr
    assert 'Did you mean "America/Chicago"?' in plan(tmp_path, *evening, "--time-zone", "Central Time").stderr


def test_an_import_moves_a_time_to_the_networks_time_zone(api):
    network = Network(api, time_zone="America/Chicago")
    network.upload(("tests.csv", "Segment,Date\nA,2025-06-18T01:30:00Z\n"))
    assert [row["date"] for row in network.rows("tests")] == ["2025-06-17"]
