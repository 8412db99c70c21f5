"""Writes that wait for their network: in order, in bounded numbers, and with no thread or subprocess."""

import select
import socket
from contextlib import contextmanager

import pytest

from service.records import subprocesses, write_queue
from store import networks, writes
from tests.access.keyed import in_this_process
from tests.access.raw_requests import Callers, answer_of
from tests.live_server import eventually
from tests.service.stored import Network

pytestmark = pytest.mark.usefixtures("forked_subprocesses")

SEGMENT = {"segment_id": "S1", "line": "1", "from_mp": 0, "to_mp": 30, "annual_mgt": 40, "track_class": 4}
FILE = {"files": ("tests.csv", b"segment_id,date\nS1,2020-03-01\n")}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with in_this_process(tmp_path_factory.mktemp("waiting")) as client:
        yield client


@pytest.fixture
def network(service):
    network = Network(service)
    network.post("segments", [SEGMENT])
    return network


@pytest.fixture
def callers(service):
    with Callers(service.base_url) as callers:
        yield callers


@pytest.fixture
def queued(monkeypatch):
    """A list that gets an entry for each request that reaches a queue."""
    in_turn, arrived = write_queue.WriteQueues.in_turn, []

    async def counting(self, network, *arguments, **options):
        arrived.append(network)
        await in_turn(self, network, *arguments, **options)

    monkeypatch.setattr(write_queue.WriteQueues, "in_turn", counting)
    return arrived


@contextmanager
def held(network, seconds=300):
    """Holds the network's lease, as an import in another process does."""
    database = network.client.keys.database
    with database.write() as connection:
        number = networks.by_name(connection, network.name).number
        write = writes.begin(connection, number, seconds, kind="import", created_at=0, request_digest="")
    try:
        yield
    finally:
        with database.write() as connection:
            writes.give_up(connection, write)


def run_of(number):
    return [{"segment_id": "S1", "date": f"{1960 + number}-01-01"}]


def is_answered(*connections):
    return bool(select.select([each.sock for each in connections], [], [], 0)[0])


def test_more_waiting_pushes_than_threads_hold_up_nobody_and_go_in_order(service, network, callers, queued):
    other, pushes = Network(service), []
    with held(network):
        for number in range(45):
            pushes.append(callers.send("POST", f"{network.url}/tests", run_of(number)))
            service.get("/healthz")
            eventually(lambda: len(queued) == len(pushes))
        assert service.get("/readyz", timeout=10).status_code == 200
        assert other.post("segments", [SEGMENT])["import_id"] == 1
        assert network.post("tests", run_of(0), dry_run=True)["import_id"] is None
        assert service.post(f"/networks/{network.name}/settings", data={"owner_name": "A"}).status_code == 303
        assert not is_answered(*pushes)
    assert [answer_of(each)[1]["import_id"] for each in pushes] == list(range(2, 47))


def test_every_kind_of_write_waits_without_starting(service, network, callers, queued, monkeypatch):
    started, call, page = [], subprocesses._SUBPROCESSES.call, f"/networks/{network.name}"
    monkeypatch.setattr(subprocesses._SUBPROCESSES, "call", lambda *given: started.append(1) or call(*given))
    network.post("tests", run_of(0))
    network.post("tests", run_of(1))
    queued.clear()
    with held(network):
        sent = [
            callers.send("POST", f"{network.url}/imports", files=FILE),
            callers.send("POST", f"{network.url}/tests/1/void", {"reason": "Wrong line"}),
            callers.send("POST", f"{network.url}/imports/1/accept-left-out", {}),
            callers.send("POST", f"{page}/import/undo", data={"number": 3, "reason": "Wrong file"}),
        ]
        eventually(lambda: len(queued) == len(sent))
        assert not started
        assert not is_answered(*sent)
    assert [answer_of(each)[0] for each in sent] == [200, 200, 200, 303]
    assert [row["date"] for row in network.rows("tests")] == ["2020-03-01"]


@pytest.mark.parametrize("kind", ["push", pytest.param("import", marks=pytest.mark.long)])
def test_a_write_that_loses_the_network_to_another_process_goes_back_to_waiting(network, callers, monkeypatch, kind):
    is_held, looks = writes.is_held, []
    # The first look is too early to see the other write.
    monkeypatch.setattr(writes, "is_held", lambda *given: looks.append(1) or (len(looks) > 1 and is_held(*given)))
    rows = [run_of(0)[0] | {"external_id": f"{number:0100}"} for number in range(2000)]  # too large for memory
    with held(network):
        if kind == "push":
            sent = callers.send("POST", f"{network.url}/tests", rows)
        else:
            sent = callers.send("POST", f"{network.url}/imports", files=FILE)
        eventually(lambda: len(looks) > 1)
    status, answer = answer_of(sent)
    assert (status, answer["tables"]) == (200, {"tests": {"added": len(rows) if kind == "push" else 1}})


def test_a_full_queue_refuses_only_its_own_network(service, network, callers, queued, monkeypatch):
    monkeypatch.setattr(write_queue, "MOST_FOR_A_NETWORK", 2)
    with held(network):
        sent = [callers.send("POST", f"{network.url}/tests", run_of(number)) for number in range(2)]
        eventually(lambda: len(queued) == 2)
        refused = service.post(f"{network.url}/tests", json=run_of(2))
        Network(service).post("segments", [SEGMENT])
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "5")
    assert [answer_of(each)[0] for each in sent] == [200, 200]
    assert len(network.rows("tests")) == 2


def test_a_write_that_waits_too_long_is_refused_and_stores_nothing(network, callers, monkeypatch):
    monkeypatch.setattr(write_queue, "WAIT_SECONDS", 0.1)
    with held(network):
        sent = [callers.send("POST", f"{network.url}/tests", run_of(number)) for number in range(3)]
        assert [answer_of(each)[0] for each in sent] == [409] * 3
    assert network.rows("tests") == []


def test_a_write_whose_process_died_holds_the_network_only_until_its_lease_ends(network):
    with held(network, seconds=0.2):
        assert network.post("tests", run_of(0))["import_id"] == 2


def test_a_sender_that_stalls_holds_up_nobody(service, network):
    start = f"POST {network.url}/tests HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n["
    with socket.create_connection((service.base_url.host, service.base_url.port)) as stalled:
        stalled.sendall(start.encode())
        assert service.post(f"{network.url}/tests", json=run_of(0), timeout=20).status_code == 200
