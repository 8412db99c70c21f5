"""What a module in `workers.network_jobs` declares. The service and the workers know a network job only through this.

A network job computes one result from a stored network's records and settings, in a subprocess.
"""

import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, ClassVar, Generic, TypeVar

from models.records import Records
from scenarios.core.declarations import Presentation
from scenarios.core.schemas import Inputs, Result, optional
from scenarios.inputs.quantities import Day
from scenarios.plan.settings import PlanSettings
from store.database import Connection

_NAME = re.compile("[a-z]+(-[a-z]+)*")


class NetworkJobRequest(Inputs):
    as_of: Day | None = optional("The date to compute for. The default is today in the network's time zone")


RequestT = TypeVar("RequestT", bound=NetworkJobRequest)
ResultT = TypeVar("ResultT", bound=Result)

SaveResult = Callable[[Connection], None]


class CannotComputeError(Exception):
    """Raised by `compute` when the network's records do not allow an answer.

    The message becomes the job's error as it stands, so it should say what to record or change.
    """


@dataclass(frozen=True, kw_only=True)
class JobInputs(Generic[RequestT]):
    """What a job computes from. The records and settings are those that the network had when the job was queued."""

    job_id: str
    network_number: int
    records_revision: int
    records: Records
    settings: PlanSettings
    as_of: date
    today: date  # in the network's time zone, when the job runs
    request: RequestT
    nightly: bool  # whether the scheduler started the job
    automatic: bool = False  # whether the network planned itself again; see `workers.replanning`
    follows_a_write: bool = False  # whether a page started the job after its own write, without being asked
    for_a_past_page: bool = False  # see `workers.past_plans`
    earlier: Mapping[str, str] = field(default_factory=dict)  # what the job's `read_earlier` gave
    now: float = field(default_factory=time.time)  # when the job runs, in seconds since 1970


@dataclass(frozen=True, kw_only=True)
class NetworkJob(Generic[RequestT, ResultT]):
    """One kind of network job.

    By default its result is stored with the job, and is removed when the job is. Three optional functions change that:

    - `on_success(inputs, result)` returns a function that stores whatever should outlive the job. That function runs
      in the transaction that ends the job, while other writers wait, so do slow work such as serialising beforehand.
    - `on_failure(connection, network_number, error)` runs in the transaction that fails the job, whatever the cause.
      It does not run for a job that is cancelled or deleted.
    - `read_result(connection, job_id)` returns the result's JSON from wherever `on_success` put it. The job then keeps
      no copy of its own.

    A job that builds on its earlier results gives `read_earlier(connection, network_number, as_of, request)`. It runs
    as the job starts, and what it returns is in `JobInputs.earlier`.

    The job's page shows what `present` returns, and links to `result_page`. At least one of the two is required.
    """

    kind: ClassVar[str] = "network job"

    name: str  # stored with each job, so it must never change
    title: str
    summary: str
    source: str
    model_version: str  # a whole number; raise it whenever results change
    route: str  # a POST to /v1/networks/{name}/ROUTE starts the job
    operation_id: str  # that route's name in the OpenAPI document
    inputs: type[RequestT]
    result: type[ResultT]
    example: dict[str, Any] = field(default_factory=dict)
    read_earlier: Callable[[Connection, int, date, RequestT], Mapping[str, str]] | None = None
    compute: Callable[[JobInputs[RequestT]], ResultT]
    present: Callable[[ResultT], Presentation] | None = None
    result_page: str | None = None  # an address, in which {network} and {job_id} are filled in
    on_success: Callable[[JobInputs[RequestT], ResultT], SaveResult] | None = None
    on_failure: Callable[[Connection, int, str], None] | None = None
    read_result: Callable[[Connection, str], str | None] | None = None

    def __post_init__(self) -> None:
        mistakes = {
            "Its name and route must be lower-case words joined by hyphens": not (
                _NAME.fullmatch(self.name) and _NAME.fullmatch(self.route)
            ),
            "Its model_version must be a whole number": not self.model_version.isdecimal(),
            "Its inputs must extend NetworkJobRequest": not issubclass(self.inputs, NetworkJobRequest),
            "Give present or result_page, so that its page can show the result": not (self.present or self.result_page),
            "It has read_result, so it needs on_success to store the result": self.read_result and not self.on_success,
        }
        for advice, made in mistakes.items():
            if made:
                raise TypeError(f'The network job "{self.name}" is declared wrongly. {advice}.')
        self.inputs.model_validate(self.example)

    @property
    def path(self) -> str:
        return f"/v1/networks/{{name}}/{self.route}"


AnyNetworkJob = NetworkJob[Any, Any]
