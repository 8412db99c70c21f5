"""A database that a later release has migrated."""

import logging
from pathlib import Path

import pytest
from typer.testing import CliRunner

from service.cli.main import app
from store import shards
from tests.servers import free_port
from tests.store.contents import everything, queue, url_of
from tests.store.released.opening import released_database


def stored(target):
    return target.read_bytes() if isinstance(target, Path) else everything(target)


@pytest.mark.parametrize(
    "command",
    [
        "serve --port 0",
        "worker",
        "scheduler",
        "db upgrade",
        "check north",
        "keys list",
        "backup b",
        "restore old/railcadence.db",
    ],
)
def test_every_command_refuses_a_later_releases_database_and_leaves_it_untouched(
    database, command, tmp_path, monkeypatch
):
    queue(database)
    with database.write() as connection:
        shards.claim(connection, 30)  # which a `serve` that went on would free
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    database.close()
    before = stored(database.target)
    released_database(tmp_path / "old")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging, "captureWarnings", lambda capture: None)
    monkeypatch.setattr(logging, "basicConfig", lambda **options: None)  # this process's log is pytest's
    env = {"RAILCADENCE_DATABASE_URL": url_of(database.target)}
    if command in ("worker", "scheduler"):
        env["RAILCADENCE_BROKER_URL"] = f"redis://127.0.0.1:{free_port()}"
    done = CliRunner().invoke(app, command.split(), env=env)
    assert (done.exit_code, "revision 9999, which a later release" in done.stderr) == (1, True)
    assert stored(database.target) == before
