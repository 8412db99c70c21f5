"""How much one request may ask for. Checked from a formula on the inputs, before any work is done."""

from typing import NamedTuple

from pydantic import BaseModel, Field

from scenarios.core.faults import InputError

MEGABYTE = 2**20


class Work(NamedTuple):
    seconds: float  # on one core of the machine that docs/benchmarks.md names
    memory_bytes: float = 0.0
    result_bytes: float = 2000.0
    pointer: str = ""  # the input that does most to make it large
    advice: str = "Ask for less."
    closed_form: bool = False  # it loads no kernel and no library, so even its first run is as quick as `seconds`


class Limits(BaseModel):
    max_body_mb: float = Field(8, gt=0, description="Size of a JSON request")
    max_upload_mb: float = Field(200, gt=0, description="Size of the files of one import, also after unzipping")
    max_json_levels: int = Field(32, ge=8, le=200, description="Nesting of a JSON request")
    max_batch_cases: int = Field(10_000, ge=1, description="Cases in one batch")
    max_calculation_seconds: float = Field(30, gt=0, description="Estimated work of a calculation or a batch")
    max_simulation_seconds: float = Field(3600, gt=0, description="Estimated work of a simulation, on one core")
    max_memory_mb: float = Field(512, gt=0, description="Estimated memory of a request, or of one shard")
    max_waiting_jobs: int = Field(1000, ge=1, description="Jobs of one key that are queued or running")


def refuse_if_too_large(work: Work, limits: Limits, seconds_limit: str) -> None:
    """`seconds_limit` names the field of `limits` that applies."""
    if work.seconds > getattr(limits, seconds_limit):
        limit, needs = seconds_limit, f"{_about(work.seconds)} seconds of work"
    elif work.memory_bytes > limits.max_memory_mb * MEGABYTE:
        limit, needs = "max_memory_mb", f"{_about(work.memory_bytes / MEGABYTE)} MB of memory"
    else:
        return
    raise InputError(
        work.pointer,
        f"Too large to run: it needs about {needs}, and the limit is {getattr(limits, limit):,g} "
        f"(RAILCADENCE_{limit.upper()}). {work.advice}",
    )


def _about(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
