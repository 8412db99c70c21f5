"""A server extended by the files in `added`: a made-up table, rule set and network job, with no other change."""

import os
from pathlib import Path

import pytest

from tests.live_server import LiveServer


@pytest.fixture(scope="session")
def extended_env():
    """Environment variables that make a command, and each subprocess that it starts, load the added files."""
    folders = [str(Path(__file__).with_name("startup")), os.environ.get("PYTHONPATH")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, folders))}


@pytest.fixture(scope="session")
def extended(tmp_path_factory, extended_env):
    with LiveServer(tmp_path_factory.mktemp("extended"), env=extended_env) as running:
        yield running
    assert "Traceback" not in running.log()
