"""Indexes that find the records on one line or segment."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    for name in ("line", "segment_id"):
        given = sa.text(f"{name} != ''")
        op.create_index(
            f"ix_record_revisions_{name}",
            "record_revisions",
            ["network", "table_name", name],
            sqlite_where=given,
            postgresql_where=given,
        )
