"""Networks, their records with every revision, and their plans."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _belongs_to(table: str, column: str, parent: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [parent], name=f"fk_{table}_{column}", ondelete="CASCADE")


def upgrade() -> None:
    op.add_column("jobs", sa.Column("network", sa.String(64)))
    op.create_table(
        "networks",
        sa.Column("number", _SERIAL, nullable=False),
        sa.Column("name", sa.String(64), nullable=False),
        sa.Column("is_demo", sa.Boolean, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("last_nightly_date", sa.Date),
        sa.Column("last_run_error", sa.Text),
        sa.Column("settings", sa.Text, nullable=False),
        sa.Column("column_mapping", sa.Text, nullable=False),
        sa.Column("rows_changed_at", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_networks"),
        sa.UniqueConstraint("name", name="uq_networks_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "writes",
        sa.Column("id", _SERIAL, nullable=False),
        sa.Column("network", _SERIAL, nullable=False),
        sa.Column("number", sa.Integer),
        sa.Column("revision", sa.Integer),
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("lease_ends_at", sa.Double),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("key_name", sa.String(100)),
        sa.Column("person", sa.String(200)),
        sa.Column("reason", sa.Text),
        sa.Column("idempotency_key", sa.String(255)),
        sa.Column("request_digest", sa.String(64), nullable=False),
        sa.Column("answer", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_writes"),
        _belongs_to("writes", "network", "networks.number"),
        sa.UniqueConstraint("network", "number", name="uq_writes_network_number"),
        sa.UniqueConstraint("network", "idempotency_key", name="uq_writes_network_idempotency_key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "record_revisions",
        sa.Column("id", _SERIAL, nullable=False),
        sa.Column("network", _SERIAL, nullable=False),
        sa.Column("table_name", sa.String(16), nullable=False),
        sa.Column("record", sa.Integer, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("write_id", _SERIAL, nullable=False),
        sa.Column("voided", sa.Boolean, nullable=False),
        sa.Column("record_key", sa.Text, nullable=False),
        sa.Column("external_id", sa.String(200)),
        sa.Column("segment_id", sa.Text, nullable=False),
        sa.Column("line", sa.Text, nullable=False),
        sa.Column("track", sa.Text, nullable=False),
        sa.Column("day", sa.String(10)),
        sa.Column("age_stated_on", sa.String(10)),
        sa.Column("fields", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_record_revisions"),
        _belongs_to("record_revisions", "network", "networks.number"),
        _belongs_to("record_revisions", "write_id", "writes.id"),
        sa.UniqueConstraint(
            "network", "table_name", "record", "revision", name="uq_record_revisions_network_table_name_record_revision"
        ),
    )
    op.create_index("ix_record_revisions_write_id", "record_revisions", ["write_id"])
    op.create_index(
        "ix_record_revisions_network_table_name_record_key", "record_revisions", ["network", "table_name", "record_key"]
    )
    op.create_table(
        "plans",
        sa.Column("number", _SERIAL, nullable=False),
        sa.Column("id", sa.String(36), nullable=False),
        sa.Column("network", _SERIAL, nullable=False),
        sa.Column("as_of", sa.Date, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("records_revision", sa.Integer, nullable=False),
        sa.Column("settings", sa.Text, nullable=False),
        sa.Column("about", sa.Text, nullable=False),
        sa.Column("standing", sa.Text, nullable=False),
        sa.Column("result", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_plans"),
        sa.UniqueConstraint("id", name="uq_plans_id"),
        _belongs_to("plans", "network", "networks.number"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_plans_network_as_of_number", "plans", ["network", "as_of", "number"])
    op.create_table(
        "work_items",
        sa.Column("plan", _SERIAL, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("line", sa.Text, nullable=False),
        sa.Column("due_date", sa.Date),
        sa.Column("item", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("plan", "position", name="pk_work_items"),
        _belongs_to("work_items", "plan", "plans.number"),
    )
