"""Seeds the property tests, and gives Numba its cache folder before anything imports it."""

import pytest
from hypothesis import settings

from service.kernel_cache import use_kernel_cache
from store import schema
from store.database import Database
from tests.live_server import LiveServer, forget_own_settings
from tests.servers import PostgresServer

use_kernel_cache()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
forget_own_settings()


def pytest_collection_modifyitems(items):
    """Those that start servers come first, so that no worker is left with a long file at the end."""
    items.sort(key=lambda item: item.path.parent.name not in ("campaign", "service", "web", "tests"))


@pytest.fixture(scope="session")
def postgresql():
    """One server for the tests that do not stop it."""
    with PostgresServer() as running:
        yield running


@pytest.fixture(params=["sqlite", "postgresql"])
def database_target(request, tmp_path):
    """Where an empty database of each kind is."""
    if request.param == "sqlite":
        return tmp_path / "railcadence.db"
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def database(database_target):
    opened = Database(database_target)
    schema.upgrade(opened)
    yield opened
    opened.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One service for the tests that neither stop it nor need it empty."""
    with LiveServer(tmp_path_factory.mktemp("shared"), workers=2) as running:
        yield running
    assert "Traceback" not in running.log()


@pytest.fixture
def api(server):
    return server.client
