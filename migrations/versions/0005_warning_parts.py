"""A column that records which words of a result's warnings are the names of fields."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("warning_parts", sa.Text))
