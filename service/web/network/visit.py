"""What every page of a network starts from: the network, the date, its plan, and the caller."""

import re
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response

from models.rules.rule_set import RuleSet
from scenarios.core.faults import quoted
from scenarios.core.schemas import Notice
from scenarios.inputs.rules import chosen_rules
from scenarios.plan.network_settings import NetworkSettings
from service.access.grants import Grant, grant_of
from service.access.job_access import find_job
from service.access.rules import READING_METHODS
from service.context import Context
from service.networks.errors import NotStoredError, no_such_network
from service.networks.past_records import as_it_stood
from service.networks.plan_reading import PlanReading, read_plan
from service.networks.segment_preview import StoredRecord
from service.networks.status import NetworkStatus, plan_named, status_of
from service.records.writing import Caller
from service.web.network.listing import ONE_TIME_PARAMETERS, Selection
from service.web.network.past_view import PastView, day_asked_for, has_a_past
from service.web.network.versions import OwnList, version_of_list, versions_of
from service.web.network.write_outcome import WriteOutcome
from service.web.rendering import render, see_other
from store import jobs, networks, plans, writes
from workers.network_jobs.plan import JOB as PLAN_JOB
from workers.network_jobs.plan import warnings_of_its_day
from workers.past_plans import is_current, plan_or_job
from workers.replanning import is_behind_its_writes
from workers.stored_settings import settings_of

NETWORK_COOKIE = "railcadence_network"  # the last one opened, where "/" leads

_YEAR_SECONDS = 365 * 86_400
_JUST_MADE_SECONDS = 10


class PlanAwaitedError(Exception):
    """The page needs the plan for a past date. `job` is the one to wait for, or the one that failed to make it."""

    def __init__(self, visit: "Visit", job: jobs.StoredJob) -> None:
        self.visit, self.job = visit, job


def networks_of(context: Context, grant: Grant) -> list[networks.StoredNetwork]:
    with context.database.read() as connection:
        return [network for network in networks.every(connection) if grant.reaches(network.name)]


@dataclass
class Visit:
    """One request for a network's page. The route's guard has already checked that the caller may see the network."""

    context: Context
    request: Request
    name: str

    def __post_init__(self) -> None:
        # The job is read first. If it ended after the status was read, the page would keep the old plan and not wait.
        self.job = self._awaited_job()
        self.networks = networks_of(self.context, grant_of(self.request))
        network = next((each for each in self.networks if each.name == self.name), None)
        if network is None:
            raise no_such_network(self.name)
        self.network, self.url = network, f"/networks/{network.name}"
        with self.context.database.read() as connection:
            self.status: NetworkStatus = status_of(connection, network)
            # They are read before all that the page shows, so that a write in between is noticed.
            self.versions = versions_of(connection, network, self.status)
        self.versions_url = f"{self.url}/versions"
        self.has_a_past = self.request.method in READING_METHODS and has_a_past(self.request.scope["path"])
        self.past = self._past_view() if self.has_a_past else None

    def follow(self, listed: OwnList) -> None:
        """Have the open page notice changes to a list that only it shows. Call this before reading that list."""
        self.versions[listed] = version_of_list(self.context, grant_of(self.request), self.network, listed)
        self.versions_url = f"{self.url}/versions?also={listed}"

    @property
    def today(self) -> date:
        """The day that the page shows. The real one is `status.today`."""
        return self.past.day if self.past else self.status.today

    @cached_property
    def settings(self) -> NetworkSettings:
        return settings_of(self.network)

    @cached_property
    def rules(self) -> RuleSet:
        return chosen_rules(self.settings)

    @property
    def has_plan(self) -> bool:
        """Whether there is a plan to show. For a past date one is made, if there are records to make it from."""
        return bool(self.past.plan or self.network.revision) if self.past else self.status.plan is not None

    @cached_property
    def plan(self) -> plans.PlanHeader:
        """The plan for the page's date. Raises `PlanAwaitedError` if that is past, and its plan is still to be made."""
        if self.past:
            return self.past.plan or self._past_plan()
        if self.status.plan is None:
            raise NotStoredError(f"The network {quoted(self.name)} has no plan yet. Make one on its page.")
        return self._plan_named(self.status.plan.id)

    @cached_property
    def reading(self) -> PlanReading:
        return read_plan(self.context.database, self.plan)

    @property
    def plan_is_current(self) -> bool:
        """Whether the plan on the page holds today: it is the latest, it is fresh, and it has verdicts."""
        return not self.past and self.status.fresh and not self.reading.outdated

    @property
    def plan_is_coming(self) -> bool:
        """Whether the network will plan itself again in a moment, so that the page should wait for that."""
        if self.past or self.network.last_run_error or not self.context.settings.replan_after_writes:
            return False
        return self.has_plan and is_behind_its_writes(self.network, self.plan, self.today)

    @property
    def plan_is_overtaken(self) -> bool:
        """Whether the records or settings have changed since the plan for a past date was asked for."""
        return bool(self.past and not self.past.plan and not is_current(self.plan, self.network))

    @property
    def plan_warnings(self) -> list[Notice]:
        return warnings_of_its_day(self.reading.whole) if self.past else self.reading.whole.warnings

    @property
    def about_the_plan(self) -> dict[str, str]:
        """The last columns of a download, which must say for itself whether all is well."""
        state = "not in force" if self.past else "fresh" if self.plan_is_current else "stale"
        return {"Network verdict": self.reading.whole.verdict, "Plan": state}

    def export(self, selection: Selection, what: str, about: Mapping[str, str] | None = None) -> Response | None:
        """The selected rows as a file, if one is asked for. That of a past page has the date in its name and rows."""
        stem, about = f"{self.name}-{what}", dict(about or {})
        if self.past:
            stem = f"{stem.removesuffix(f'-{self.today}')}-as-of-{self.today}"
            about["As of"] = self.past.in_words
        return selection.export(stem, about)

    def as_they_stood(self, found: Iterable[StoredRecord]) -> list[StoredRecord]:
        """On a past page, these records without anything that is dated after its day."""
        if not self.past:
            return list(found)
        zone = self.settings.policy().zone
        cut = ((each, as_it_stood(each.table, each.fields, self.today, zone)) for each in found)
        return [each._replace(fields=fields) for each, fields in cut if fields is not None]

    def list_url(self, which: str, **query: str) -> str:
        return f"{self.url}/lists/{which}?{urlencode(query)}".removesuffix("?")

    def segment_url(self, segment_id: str) -> str:
        """The address of a segment's page. Its name goes in the query string, since it may be ".." or contain a
        slash.
        """
        return f"{self.url}/segment?{urlencode({'id': segment_id})}"

    def table_url(self, table: str) -> str:
        return f"{self.url}/records/{table}"

    def record_url(self, table: str, number: int, segment_id: str, **more: object) -> str:
        return f"{self.table_url(table)}/{number}?{urlencode({'segment': segment_id, **more})}"

    def life_url(self, table: str, number: int) -> str:
        """The address of the page that follows a defect or a suspect from its indication to its repair."""
        return f"{self.url}/{table}/{number}"

    def write_url(self, number: int) -> str:
        """The address of the list of changes to the records, from this one back."""
        return f"{self.url}/import?show=all&from={number}#import-{number}"

    def _past_view(self) -> PastView | None:
        query, today = self.request.query_params, self.status.today
        if text := query.get("as_of", "").strip():
            day = day_asked_for(text, today)
            return PastView(day) if day < today else None
        plan = self._plan_named(query["plan"]) if query.get("plan") else None
        if plan is None or (self.status.plan and plan.id == self.status.plan.id):
            return None
        return PastView(min(plan.as_of, today), plan)

    def _plan_named(self, plan_id: str) -> plans.PlanHeader:
        with self.context.database.read() as connection:
            return plan_named(connection, self.network, plan_id)

    def _past_plan(self) -> plans.PlanHeader:
        if self.job and self.job.status in ("failed", "cancelled"):
            raise PlanAwaitedError(self, self.job)
        # The awaited plan is shown even if a write has overtaken it, or a busy network would never show one.
        with suppress(NotStoredError):
            made = self._plan_named(self.job.id) if self.job else None
            if made and made.as_of == self.today and time.time() - made.created_at < _JUST_MADE_SECONDS:
                return made
        found = plan_or_job(self.context.database, self.network, self.today)
        if isinstance(found, plans.PlanHeader):
            return found
        self.context.wake_workers()
        raise PlanAwaitedError(self, found)

    def _awaited_job(self) -> jobs.StoredJob | None:
        """The plan job that the query string names, which the page then waits for."""
        with suppress(NotStoredError):  # it has expired, or belongs to another key
            if job_id := self.request.query_params.get("job"):
                job = find_job(self.context, grant_of(self.request), job_id)
                return job if job.name == PLAN_JOB.name else None
        return None

    def address_without(self, *names: str) -> str:
        query = urlencode([pair for pair in self.request.query_params.multi_items() if pair[0] not in names])
        return f"{self.request.scope['path']}?{query}".removesuffix("?")

    @property
    def lasting_query(self) -> dict[str, str]:
        """The query parameters that still apply when the page's date is changed."""
        passing = ("as_of", "plan", "page", "format", *ONE_TIME_PARAMETERS)
        return {name: value for name, value in self.request.query_params.items() if name not in passing}

    @cached_property
    def imported(self) -> WriteOutcome | None:
        """The outcome of the import that the query string names."""
        number = self.request.query_params.get("imported", "")
        if self.past or not re.fullmatch("[0-9]{1,9}", number):
            return None
        with self.context.database.read() as connection:
            write = writes.by_number(connection, self.network.number, int(number))
            return WriteOutcome.read(connection, write) if write else None

    def local_time(self, timestamp: float) -> str:
        return f"{self.settings.local_time(timestamp):%Y-%m-%d %H:%M %Z}"

    def render(self, template: str, values: dict[str, Any], *, status: int = 200) -> Response:
        shared: dict[str, Any] = {"visit": self, "network": self.network}
        if self.past:  # so that the page offers no form that writes
            shared["grant"] = replace(grant_of(self.request), records_closed=True)
        finish = partial(self.past.kept_in_page, network_url=self.url) if self.past else str
        page = render(self.request, f"network/{template}", shared | values, status=status, finish=finish)
        page.set_cookie(NETWORK_COOKIE, self.name, max_age=_YEAR_SECONDS, httponly=True)
        return page

    def lead_to(self, address: str) -> Response:
        """Redirect to another page, for the same date."""
        return see_other(self.past.kept_in_address(address, self.url) if self.past else address)


def caller_of(request: Request, person: str) -> Caller:
    printable = "".join(filter(str.isprintable, person))
    return Caller(printable.strip()[:200] or None, key_name=grant_of(request).key_name)
