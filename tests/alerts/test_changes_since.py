"""Which plan the changes are counted from."""

import uuid

import pytest
from fastapi.testclient import TestClient

from service.app import create_app
from tests.alerts.railroad import DAY, HOUR, NAME, defect

API, PAGE = f"/v1/networks/{NAME}", f"/networks/{NAME}"


@pytest.fixture
def client(railroad):
    return TestClient(create_app(railroad.context()), base_url="http://127.0.0.1")


def changes(client, **query):
    found = client.get(f"{API}/plans/latest/changes", params=query).raise_for_status().json()
    return found["since"], len(found["new_defects"])


def import_on_the_page(railroad, client, number):
    row = defect(f"D{number}", milepost=number)
    text = f"{','.join(row)}\n{','.join(map(str, row.values()))}\n"
    sent = client.post(
        f"{PAGE}/import", data={"step": "confirm"}, files={"files": ("defects.csv", text)}, follow_redirects=False
    )
    assert "job=" in sent.headers.get("location", ""), sent.text
    railroad.work()
    return railroad.status().plan


def test_the_plans_of_a_pages_imports_do_not_hide_earlier_changes(railroad, client):
    first = railroad.plan()
    for number in (1, 2):
        import_on_the_page(railroad, client, number)
    assert changes(client) == changes(client, since="last_night") == (first, 2)
    railroad.wait(DAY)
    railroad.plan()
    assert changes(client, since="last_night") == (first, 2)


def test_the_plan_and_the_job_of_a_pages_import_stay_after_the_next_plan(railroad, client):
    railroad.plan()
    imported = import_on_the_page(railroad, client, 1)
    import_on_the_page(railroad, client, 2)
    railroad.wait(HOUR)
    addresses = f"{API}/plans/{imported.id}", f"/v1/jobs/{imported.id}", f"/v1/jobs/{imported.id}/result"
    assert [client.get(address).status_code for address in addresses] == [200] * 3
    assert imported.id in [plan["id"] for plan in client.get(f"{API}/plans").json()["plans"]]
    assert changes(client, since=imported.id) == (imported.id, 1)


def test_the_plan_of_a_first_import_is_kept_to_count_from(railroad, client):
    first = import_on_the_page(railroad, client, 1)
    import_on_the_page(railroad, client, 2)
    assert changes(client) == (first.id, 1)


def test_a_requested_plan_moves_the_default_but_not_last_night(railroad, client):
    yesterdays = railroad.plan()
    railroad.wait(DAY)
    todays = []
    for number in (1, 2):
        railroad.push("defects", defect(f"D{number}", milepost=number))
        todays.append(railroad.plan())
    assert changes(client) == (todays[0], 1)
    assert changes(client, since="last_night") == (yesterdays, 2)


def test_the_id_of_a_removed_automatic_plan_still_gives_all_the_changes_since(railroad, client):
    first = railroad.plan()
    railroad.add_alert()
    railroad.push("defects", defect("D1", milepost=1))
    railroad.wait(HOUR)
    kept_by_a_program = railroad.status().plan.id
    assert uuid.UUID(kept_by_a_program).variant == uuid.RFC_4122
    railroad.push("defects", defect("D2", milepost=2))
    railroad.plan()
    assert changes(client, since=kept_by_a_program) == (kept_by_a_program, 1)
    railroad.wait(DAY)
    assert client.get(f"{API}/plans/{kept_by_a_program}").status_code == 404
    assert changes(client, since=kept_by_a_program) == (first, 2)
    for unknown in (str(uuid.uuid4()), "ffffffff-ffff-7fff-bfff-ffffffffffff", "yesterday"):
        assert client.get(f"{API}/plans/latest/changes", params={"since": unknown}).status_code == 404
