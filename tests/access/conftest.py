"""One service that asks for keys, for the tests that neither stop it nor need it empty."""

from contextlib import closing

import pytest

from tests.access.keyed import Keys, bearer
from tests.live_server import LiveServer


@pytest.fixture(scope="session")
def keyed(tmp_path_factory):
    """It has `keys` to make more with, and the header of an `admin`."""
    folder = tmp_path_factory.mktemp("keyed")
    with closing(Keys(folder)) as made:
        admin = bearer(made.make("admin"))
        with LiveServer(folder) as running:
            running.keys, running.admin = made, admin
            yield running
    assert "Traceback" not in running.log()
