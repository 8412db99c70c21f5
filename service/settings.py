"""Settings, from environment variables that start with RAILCADENCE_."""

import os
from pathlib import Path
from typing import Literal

import platformdirs
from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from scenarios.core.limits import Limits

PREFIX = "RAILCADENCE_"
_SQLITE = "sqlite:///"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Settings(Limits, BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, allow_inf_nan=False)

    data_dir: Path = Field(
        default_factory=lambda: platformdirs.user_data_path("railcadence", appauthor=False),
        description="Folder that holds the database; by default, `railcadence` in the user's data folder",
    )
    database_url: str | None = Field(None, description="`sqlite:///PATH`, for a database outside that folder")
    broker_url: Literal["memory://"] = Field("memory://", description="Celery's broker, inside `serve`")
    workers: int = Field(
        default_factory=usable_cores, ge=0, le=1024, description="Shards that run at once; by default, the cores"
    )
    lease_seconds: float = Field(30, ge=0.1, le=86_400, description="How long a silent worker keeps its shard")

    @field_validator("database_url")
    @classmethod
    def _names_a_sqlite_file(cls, url: str | None) -> str | None:
        if url is not None and (not url.startswith(_SQLITE) or url.removeprefix(_SQLITE) in ("", ":memory:")):
            raise ValueError(f"Must name a SQLite file, as in {_SQLITE}railcadence.db.")
        return url

    @property
    def database_path(self) -> Path:
        path = Path(self.database_url.removeprefix(_SQLITE)) if self.database_url else self.data_dir / "railcadence.db"
        return path.expanduser().absolute()
