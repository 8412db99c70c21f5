"""`railcadence db upgrade`, and opening the database for the other commands."""

from service.cli.setup import CANNOT_RUN, stop
from service.settings import Settings
from store import schema
from store.database import Database, DatabaseUnavailableError


def open_upgraded(settings: Settings) -> tuple[Database, str]:
    """The database, and a sentence on what its migration did."""
    path = settings.database_path
    database = Database(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        before, after = schema.upgrade(database)
    except schema.NewerDatabaseError as error:
        stop(f"{path}: {error}", code=CANNOT_RUN)
    except (OSError, DatabaseUnavailableError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        stop(f"Cannot use the database {path}: {cause}. Mend that, or give another --data-dir.", code=CANNOT_RUN)
    done = "was created" if before is None else "is up to date" if before == after else f"was upgraded from {before}"
    return database, f"{path} {done} (revision {after})."


def upgrade_database(settings: Settings) -> None:
    database, report = open_upgraded(settings)
    database.close()
    print(report)
