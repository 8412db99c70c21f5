"""Bringing a database up to the schema that this code expects."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

import migrations
from store.database import Database


class NewerDatabaseError(Exception):
    pass


def upgrade(database: Database) -> tuple[str | None, str | None]:
    """Applies the missing migrations, all or none. Gives the revision before and the revision after."""
    config = Config()
    config.set_main_option("script_location", str(Path(migrations.__file__).parent).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    with database.write() as connection:
        before = MigrationContext.configure(connection).get_current_revision()
        if before is not None and before not in {script.revision for script in scripts.walk_revisions()}:
            raise NewerDatabaseError(
                f"The database is at revision {before}, which a later release of railcadence wrote. "
                "It has not been changed. Install that release or a newer one."
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
    return before, scripts.get_current_head()
