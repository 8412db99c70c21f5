"""Keys, the sessions and calendar feeds that hang on them, each job's owner, and what monitors read."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_OF_A_NETWORK = sa.text("network IS NOT NULL")


def upgrade() -> None:
    op.add_column("networks", sa.Column("nightly_planned_at", sa.Double))
    op.execute(
        "UPDATE networks SET nightly_planned_at = (SELECT max(plans.created_at) FROM plans"
        " WHERE plans.network = networks.number AND plans.as_of <= networks.last_nightly_date)"
    )
    if op.get_bind().dialect.name == "postgresql":  # a record's key can be too long for its B-trees
        op.drop_index("ix_record_revisions_network_table_name_record_key")
        op.create_index("ix_record_revisions_record_key", "record_revisions", ["record_key"], postgresql_using="hash")
    op.create_index("ix_jobs_finished_at", "jobs", ["finished_at"])
    op.add_column("jobs", sa.Column("key_name", sa.String(100)))
    op.create_index("ix_jobs_key_name_number", "jobs", ["key_name", "number"])
    op.create_index("ix_jobs_key_name_status_number", "jobs", ["key_name", "status", "number"])
    op.create_index("ix_jobs_key_name_name_number", "jobs", ["key_name", "name", "number"])
    op.create_index("ix_jobs_key_name_name_status_number", "jobs", ["key_name", "name", "status", "number"])
    op.create_index("ix_jobs_name_status_number", "jobs", ["name", "status", "number"])
    op.create_index("ix_jobs_network_number", "jobs", ["network", "number"])
    op.create_index(
        "ix_jobs_of_networks", "jobs", ["number"], sqlite_where=_OF_A_NETWORK, postgresql_where=_OF_A_NETWORK
    )
    op.create_table(
        "keys",
        sa.Column("name", sa.String(100), nullable=False),
        sa.Column("digest", sa.String(64), nullable=False),
        sa.Column("scope", sa.String(16), nullable=False),
        sa.Column("networks", sa.Text),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("revoked_at", sa.Double),
        sa.PrimaryKeyConstraint("name", name="pk_keys"),
        sa.UniqueConstraint("digest", name="uq_keys_digest"),
    )
    op.create_table(
        "sessions",
        sa.Column("digest", sa.String(64), nullable=False),
        sa.Column("key_name", sa.String(100), nullable=False),
        sa.Column("ends_at", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("digest", name="pk_sessions"),
        sa.ForeignKeyConstraint(["key_name"], ["keys.name"], name="fk_sessions_key_name"),
    )
    op.create_table(
        "feeds",
        sa.Column("id", sa.String(36), nullable=False),
        sa.Column("digest", sa.String(64), nullable=False),
        sa.Column("network", _SERIAL, nullable=False),
        sa.Column("key_name", sa.String(100)),
        sa.Column("label", sa.String(200)),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_feeds"),
        sa.UniqueConstraint("digest", name="uq_feeds_digest"),
        sa.ForeignKeyConstraint(["network"], ["networks.number"], name="fk_feeds_network", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["key_name"], ["keys.name"], name="fk_feeds_key_name"),
    )
