"""Limits on the size of one request. They are checked against an estimate from the inputs, before any work is done."""

import os
from typing import NamedTuple

from pydantic import BaseModel, Field

from scenarios.core.faults import InputError
from scenarios.core.messages import Message

MEGABYTE = 2**20
SETTINGS_PREFIX = "RAILCADENCE_"  # of the environment variable for each limit, and for every other setting


class Work(NamedTuple):
    """The estimated cost of a request, and what to tell the user if it is over a limit."""

    seconds: float  # on one core of the machine that docs/benchmarks.md names
    memory_bytes: float = 0.0
    result_bytes: float = 2000.0
    pointer: str = ""  # the input that contributes most to the cost
    advice: str = "Ask for less."
    closed_form: bool = False  # true if it loads no kernel or library, so that even its first run takes only `seconds`


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
    """Raise InputError if the work is over a limit. `seconds_limit` names the field of `limits` that applies."""
    if work.seconds > getattr(limits, seconds_limit):
        limit, needs = seconds_limit, f"{_about(work.seconds)} seconds of work"
    elif work.memory_bytes > limits.max_memory_mb * MEGABYTE:
        limit, needs = "max_memory_mb", f"{_about(work.memory_bytes / MEGABYTE)} MB of memory"
    else:
        return
    raise InputError(
        work.pointer,
        Message(
            "Too large to run: it needs about {}, and the limit is {:,g} (RAILCADENCE_{}). {}",
            needs,
            getattr(limits, limit),
            limit.upper(),
            work.advice,
        ),
    )


def _about(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
