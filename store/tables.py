"""The schema as the code expects it. A change here needs a new file in `migrations/versions`.

Times are seconds since 1970 by the database's clock. JSON is kept as text, so that it comes back byte for byte.
"""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    String,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

Serial = BigInteger().with_variant(Integer, "sqlite")  # SQLite numbers only an INTEGER key by itself

jobs = Table(
    "jobs",
    metadata,
    Column("number", Serial, primary_key=True),  # in order of submission, and never reused
    Column("id", String(36), nullable=False, unique=True),
    Column("name", String(100), nullable=False),
    Column("status", String(16), nullable=False),
    Column("model_version", String(32), nullable=False),
    Column("restarted_from_version", String(32)),
    Column("idempotency_key", String(255), unique=True),
    Column("request_digest", String(64), nullable=False, index=True),
    Column("round", Integer, nullable=False),
    Column("estimated_seconds", Double, nullable=False),
    Column("done_seconds", Double, nullable=False),
    Column("served_at", Double, nullable=False),  # when a worker last took a shard; 0 if never
    Column("created_at", Double, nullable=False),
    Column("started_at", Double),
    Column("finished_at", Double),
    Column("error", Text),
    Column("inputs", Text, nullable=False),
    Column("state", Text),
    Column("result", Text),
    Index(None, "status", "served_at"),
    Index(None, "status", "number"),
    Index(None, "name", "number"),
    sqlite_autoincrement=True,
)

# Only the present round of an unfinished job has shards.
shards = Table(
    "shards",
    metadata,
    Column("id", Serial, primary_key=True),  # never reused, so an old lease cannot match a new shard
    Column("job_number", Serial, ForeignKey("jobs.number", ondelete="CASCADE"), nullable=False),
    Column("position", Integer, nullable=False),
    Column("status", String(16), nullable=False),
    Column("fence", Integer, nullable=False),  # raised by every claim
    Column("lease_ends_at", Double),
    Column("lost_leases", Integer, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("task", Text, nullable=False),
    Column("summary", Text),
    UniqueConstraint("job_number", "position"),
    Index(None, "status", "job_number", "position"),
    sqlite_autoincrement=True,
)
