"""Migrating a database to the schema that this release expects."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

import migrations
from store.database import Connection, Database


class NewerDatabaseError(Exception):
    """A later release has migrated the database, so this release must not use it."""


def upgrade(database: Database, to: str | None = None) -> tuple[str | None, str | None]:
    """Apply the missing migrations in one transaction. Returns the schema revisions before and after."""
    to = to or newest_revision()
    with database.read() as connection:
        if revision_of(connection) == to:
            return to, to
    with database.write(patient=True) as connection:
        before, config = revision_of(connection), _config()  # another process may have just migrated it
        config.attributes["connection"] = connection
        command.upgrade(config, to)
    return before, to


def revision_of(connection: Connection) -> str | None:
    """The schema revision, or None for an empty database. Raises NewerDatabaseError for an unknown revision."""
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is not None and revision not in _revisions():
        raise NewerDatabaseError(
            f"The database is at revision {revision}, which a later release of railcadence wrote. "
            "It has not been changed. Install that release or a newer one."
        )
    return revision


def newest_revision() -> str:
    return _revisions()[0]


@cache
def _revisions() -> list[str]:
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(migrations.__file__).parent).replace("%", "%%"))
    return config
