"""Settings, from environment variables that start with RAILCADENCE_."""

import re
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs
from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from scenarios.core.limits import SETTINGS_PREFIX, Limits, usable_cores
from service.access_settings import AccessSettings
from workers.alerts.settings import AlertSettings

IN_MEMORY = "memory://"

_SQLITE = "sqlite:///"
_POSTGRESQL = ("postgresql", "postgresql+psycopg", "postgres")


class Settings(AlertSettings, Limits, AccessSettings, BaseSettings):
    model_config = SettingsConfigDict(env_prefix=SETTINGS_PREFIX, env_ignore_empty=True, allow_inf_nan=False)

    data_dir: Path = Field(
        default_factory=lambda: platformdirs.user_data_path("railcadence", appauthor=False),
        description="Folder that holds the database; by default, `railcadence` in the user's data folder",
    )
    database_url: str | None = Field(
        None, repr=False, description="`postgresql://USER:PASSWORD@HOST/NAME`, or `sqlite:///PATH`"
    )
    broker_url: str = Field(IN_MEMORY, repr=False, description="`redis://HOST`, for workers outside `serve`")
    workers: int = Field(
        default_factory=usable_cores, ge=0, le=1024, description="Shards that run at once; by default, the cores"
    )
    lease_seconds: float = Field(30, ge=0.1, le=86_400, description="How long an unresponsive worker keeps its shard")
    keep_jobs_days: float | None = Field(
        None, gt=0, le=100_000, description="How long a job is kept once it has ended; by default, for ever"
    )
    keep_nightly_plans_days: float | None = Field(
        None,
        ge=1,
        le=100_000,
        description="How long every nightly plan is kept, after which each month's last remains; by default, for ever",
    )
    replan_after_writes: bool = Field(
        True, description="Whether every network with a current plan makes a new one after each burst of writes"
    )
    heartbeat_file: Path | None = Field(None, description="Touched by `worker` and `scheduler` while they are healthy")

    @field_validator("database_url")
    @classmethod
    def _names_a_database(cls, url: str | None) -> str | None:
        names_a_file = url and url.startswith(_SQLITE) and url.removeprefix(_SQLITE) not in ("", ":memory:")
        if url is not None and not names_a_file and not _is_url(url, _POSTGRESQL, path=r"(/[^/@]*)?"):
            raise ValueError(
                "Must name a PostgreSQL database, as in postgresql://USER:PASSWORD@HOST:5432/NAME, or a SQLite file, "
                f"as in {_SQLITE}railcadence.db. Percent-encode any symbols in a password."
            )
        return url

    @field_validator("broker_url")
    @classmethod
    def _names_a_broker(cls, url: str) -> str:
        if url != IN_MEMORY and not _is_url(url, ("redis", "rediss"), path=r"(/\d*)?"):
            raise ValueError(
                f"Must name a Redis server, as in redis://:PASSWORD@HOST:6379/0, or be {IN_MEMORY}. "
                "Percent-encode any symbols in a password."
            )
        return url

    @field_validator("smtp_url")
    @classmethod
    def _names_a_mail_server(cls, url: str | None) -> str | None:
        if url is not None and not (_is_url(url, ("smtp", "smtps"), path="/?") and urlsplit(url).hostname):
            raise ValueError(
                "Must name a mail server, as in smtp://USER:PASSWORD@HOST:587 or smtps://HOST. "
                "Percent-encode any symbols in a user name or password."
            )
        return url

    @property
    def database_path(self) -> Path:
        """The path of the SQLite file. It has no meaning if the database is PostgreSQL."""
        path = Path(self.database_url.removeprefix(_SQLITE)) if self.database_url else self.data_dir / "railcadence.db"
        return path.expanduser().absolute()

    @property
    def database_target(self) -> Path | str:
        """The SQLite file, or PostgreSQL's URL."""
        url = self.database_url
        return url if url and not url.startswith(_SQLITE) else self.database_path

    @property
    def redis_url(self) -> str | None:
        return None if self.broker_url == IN_MEMORY else self.broker_url


def _is_url(url: str, schemes: tuple[str, ...], *, path: str) -> bool:
    """Check a URL strictly.

    Otherwise part of a password with an unencoded @, / or # could be read as the host, and appear in error messages.
    """
    try:
        parts = urlsplit(url)
        unambiguous = parts.port != 0 and parts.netloc.count("@") <= 1 and not parts.fragment
    except ValueError:
        return False
    return unambiguous and url.partition("://")[0] in schemes and bool(re.fullmatch(path, parts.path))
