"""`railcadence db upgrade`, and opening the database for the other commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from service.cli.setup import CANNOT_RUN, stop
from service.settings import Settings
from store import schema
from store.database import Database, DatabaseUnavailableError


def open_upgraded(settings: Settings) -> tuple[Database, str]:
    """Open the database, creating or migrating it if necessary. Also returns a sentence that says which was done."""
    database = Database(settings.database_target)
    with stopping_if_unusable(database):
        if isinstance(database.target, Path):
            database.target.parent.mkdir(parents=True, exist_ok=True)
        before, after = schema.upgrade(database)
    done = "was created" if before is None else "is up to date" if before == after else f"was upgraded from {before}"
    return database, f"{database} {done} (revision {after})."


def open_existing(settings: Settings) -> tuple[Database, str]:
    """Open the database without migrating it, and return it with its schema revision."""
    database, revision = Database(settings.database_target), None
    with stopping_if_unusable(database):
        if not isinstance(database.target, Path) or database.target.is_file():
            with database.read() as connection:
                revision = schema.revision_of(connection)
    if revision is None:
        stop(f"There is no database at {database}. Give --data-dir, or RAILCADENCE_DATABASE_URL.", code=CANNOT_RUN)
    return database, revision


def open_current(settings: Settings) -> Database:
    """Open the database for a read-only command. It is not migrated, because an older release may still be using it."""
    database, revision = open_existing(settings)
    if revision != schema.newest_revision():
        stop(f"{database} is from an earlier release. Run `railcadence db upgrade`.", code=CANNOT_RUN)
    return database


@contextmanager
def stopping_if_unusable(database: Database) -> Iterator[None]:
    try:
        yield
    except schema.NewerDatabaseError as error:
        stop(f"{database}: {error}", code=CANNOT_RUN)
    except (OSError, DatabaseUnavailableError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        setting = "--data-dir" if isinstance(database.target, Path) else "RAILCADENCE_DATABASE_URL"
        stop(f"Cannot use the database {database}: {cause}. Fix that, or give another {setting}.", code=CANNOT_RUN)


def upgrade_database(settings: Settings) -> None:
    database, report = open_upgraded(settings)
    database.close()
    print(report)
