"""One stored network: writing its records, running its jobs, and reading its plans."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal, cast

from railcadence_client.alerts import Alerts
from railcadence_client.connection import Connection, json_of, path_of
from railcadence_client.jobs import wait_until_succeeded
from railcadence_client.shapes import (
    ImportAnswer,
    Job,
    Json,
    PushAnswer,
    SavedMapping,
    Status,
    Table,
    Verdict,
    WorkItem,
    WorkKind,
    WriteAnswer,
)

File = str | os.PathLike[str] | tuple[str, bytes]  # a path, or a name and its content


class Network:
    """A stored network. Each write is stored completely or not at all. `person` is recorded as the write's author."""

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection, self.name = connection, name

    @property
    def alerts(self) -> Alerts:
        return Alerts(self._connection, self.name)

    def settings(self) -> Json:
        return cast(Json, self._connection.get(self._path())["settings"])

    def configure(self, **settings: Any) -> Json:
        """Create the network, or replace all of its settings. Settings left out return to their defaults."""
        return cast(Json, json_of(self._connection.send("PUT", self._path(), body=settings))["settings"])

    def upload(
        self,
        *files: File,
        columns: Mapping[str, Any] | None = None,
        date_order: Literal["dmy", "mdy"] | None = None,
        skip_invalid: bool = False,
        revive: bool = False,
        erase: bool = False,
        dry_run: bool = False,
        person: str | None = None,
        idempotency_key: str | None = None,
    ) -> ImportAnswer:
        """Import files that hold any tables, in any order.

        The network remembers `columns` and `date_order` for later files with the same headers. With `erase`, a file
        that lacks a column erases the values that are stored in it.

        If they are refused, the error's `problem["report"]` lists the errors by row.
        """
        if not files:
            raise ValueError("Give at least one file.")
        options = {"date_order": date_order, "skip_invalid": skip_invalid, "revive": revive, "dry_run": dry_run}
        with ExitStack() as opened:  # httpx reads each from its start at every try
            parts = [
                file if isinstance(file, tuple) else (Path(file).name, opened.enter_context(Path(file).open("rb")))
                for file in files
            ]
            answer = self._connection.send(
                "POST",
                self._path("imports"),
                query={**options, "erase": erase or None, "person": person},  # an older service refuses `erase`
                idempotency_key=idempotency_key,
                files=[("files", part) for part in parts],
                data={"columns": json.dumps(dict(columns))} if columns else None,
            )
        return cast(ImportAnswer, json_of(answer))

    def mappings(self) -> list[SavedMapping]:
        """What imports have taught about the files that have certain headers."""
        return cast(list[SavedMapping], self._connection.get(self._path("mappings"))["mappings"])

    def remove_mapping(self, mapping_id: int) -> None:
        """Forget a saved mapping. The records that were read with it stay as they are."""
        self._connection.send("DELETE", self._path("mappings", mapping_id))

    def push(
        self,
        table: Table,
        rows: Iterable[Mapping[str, Any]],
        *,
        dry_run: bool = False,
        person: str | None = None,
        idempotency_key: str | None = None,
    ) -> PushAnswer:
        """Add or correct up to 5,000 rows."""
        body = {"rows": [_with_times(row) for row in rows]}
        answer = self._connection.post(self._path(table), body, idempotency_key, dry_run=dry_run, person=person)
        return cast(PushAnswer, answer)

    def records(self, table: Table, *, page_size: int = 1000, **filters: object) -> Iterator[Json]:
        """The filters are `segment_id`, `line`, `track`, `external_id`, `from_date`, `to_date` and `voided`."""
        return self._connection.pages(self._path(table), "rows", limit=page_size, **filters)

    def void(self, table: Table, record_id: int, reason: str, *, person: str | None = None) -> WriteAnswer:
        path = self._path(table, record_id, "void")
        return cast(WriteAnswer, self._connection.post(path, {"reason": reason}, person=person))

    def verify(
        self,
        suspect: int,
        outcome: Literal["defect", "no_defect"],
        *,
        person: str | None = None,
        idempotency_key: str | None = None,
        **found: Any,
    ) -> Json:
        """Record the verification of a suspect, by its record's id. A defect that it found is stored too.

        `found` may give `verified_at` (by default now) and `verified_by`, and a defect's `type`, size and `defect_id`.
        """
        path = self._path("suspects", suspect, "verify")
        return cast(
            Json,
            self._connection.post(path, _with_times({"outcome": outcome, **found}), idempotency_key, person=person),
        )

    def timeline(
        self, table: Literal["suspects", "defects"], record_id: int, *, as_of: date | str | None = None
    ) -> Json:
        """Each step that was required of a suspect or a defect, beside each step that was recorded."""
        return cast(Json, self._connection.get(self._path(table, record_id, "timeline"), as_of=as_of))

    def left_out(self, import_id: int) -> list[Json]:
        """The faulty rows that an import with `skip_invalid` left out, each with its `fault` and its `cells`."""
        return cast(list[Json], self._connection.get(self._path("imports", import_id, "left-out"))["rows"])

    def accept_left_out(self, import_id: int, reason: str | None = None, *, person: str | None = None) -> WriteAnswer:
        """Accept that an import left out rows. Until then, every plan gives them as a reason to check the records."""
        path = self._path("imports", import_id, "accept-left-out")
        return cast(WriteAnswer, self._connection.post(path, {"reason": reason}, person=person))

    def submit(self, route: str, inputs: Mapping[str, Any] | None = None, *, idempotency_key: str | None = None) -> Job:
        """Queue a network job, and return at once. `route` is the last part of the job's path, such as "plans"."""
        return cast(Job, self._connection.post(self._path(route), inputs or {}, idempotency_key))

    def run(
        self,
        route: str,
        inputs: Mapping[str, Any] | None = None,
        *,
        idempotency_key: str | None = None,
        timeout: float | None = None,
    ) -> Json:
        """Queue a network job as `submit` does, wait for it, and return its result."""
        job_id = self.submit(route, inputs, idempotency_key=idempotency_key)["id"]
        wait_until_succeeded(self._connection, job_id, timeout)
        return cast(Json, self._connection.get(path_of("jobs", job_id, "result")))

    def make_plan(
        self, as_of: date | str | None = None, *, idempotency_key: str | None = None, timeout: float | None = None
    ) -> str:
        """Make a plan from the current records, by default for today. Waits for it, and returns the plan's id."""
        job_id = self.submit("plans", {"as_of": as_of}, idempotency_key=idempotency_key)["id"]
        wait_until_succeeded(self._connection, job_id, timeout)
        return job_id

    def compare_schedules(
        self, *, idempotency_key: str | None = None, timeout: float | None = None, **inputs: object
    ) -> Json:
        """Simulate the next `years` under each schedule, from the latest plan. Waits for the result."""
        return self.run("schedule-comparison", inputs, idempotency_key=idempotency_key, timeout=timeout)

    def budget(self, test_miles_per_year: float | None = None) -> Json:
        """What so many test miles would buy, beside today's practice. It changes no due date."""
        return cast(Json, self._connection.post(self._path("budget"), {"test_miles_per_year": test_miles_per_year}))

    def renewal(self, **inputs: object) -> Json:
        """The `stretches` of rail to replace, best first. Give `miles` or `budget_usd`, and your own prices."""
        return cast(Json, self._connection.post(self._path("renewal"), inputs))

    def what_if(self, *changes: Mapping[str, Any]) -> Json:
        """The plan before and after these changes of tonnage, axle load or class. Nothing is stored."""
        return cast(Json, self._connection.post(self._path("what-if"), {"changes": list(map(dict, changes))}))

    def keep_what_if(
        self, *changes: Mapping[str, Any], person: str | None = None, idempotency_key: str | None = None
    ) -> WriteAnswer:
        """Store the tonnage of these changes as a forecast."""
        path, body = self._path("what-if", "keep"), {"changes": list(map(dict, changes))}
        return cast(WriteAnswer, self._connection.post(path, body, idempotency_key, person=person))

    def scorecard(
        self, by: Literal["vendor", "car", "operator", "method"] = "vendor", *, years: int | None = None
    ) -> Json:
        """Its `rows` compare those who tested, and say which of them the records can tell apart."""
        return cast(Json, self._connection.get(self._path("scorecard"), by=by, years=years))

    def make_itinerary(
        self, *, idempotency_key: str | None = None, timeout: float | None = None, **inputs: object
    ) -> Json:
        """Make the cars' itinerary, and wait for it. With a `trial`, it is only priced, and the latest stays as it is.

        The result's `id` can be given as `start_from`, once the trial's rows have been pushed.
        """
        job_id = self.submit("itineraries", inputs, idempotency_key=idempotency_key)["id"]
        wait_until_succeeded(self._connection, job_id, timeout)
        return self.itinerary(job_id)

    def itinerary(self, itinerary_id: str = "latest", *, car: str | None = None) -> Json:
        """Where each car goes on each day. Read its `slow_orders` and `stale_reasons` too."""
        return cast(Json, self._connection.get(self._path("itineraries", itinerary_id), car=car))

    def export_itinerary(
        self, format: Literal["csv", "xlsx", "ics"], itinerary_id: str = "latest", *, car: str | None = None
    ) -> bytes:
        query = {"format": format, "car": car}
        return self._connection.send("GET", self._path("itineraries", itinerary_id), query=query).content

    def plan(self, plan_id: str = "latest") -> Json:
        return cast(Json, self._connection.get(self._path("plans", plan_id)))

    def export(self, format: Literal["csv", "xlsx", "ics"], plan_id: str = "latest") -> bytes:
        return self._connection.send("GET", self._path("plans", plan_id), query={"format": format}).content

    def status(self) -> Status:
        """The network's `verdict` with its `verdict_reasons`, and whether its plan is `fresh`."""
        return cast(Status, self._connection.get(self._path("status")))

    def changes(self, plan_id: str = "latest", *, since: str | None = None) -> Json:
        """What changed since the previous plan. `since` may be a plan's id, or "last_night"."""
        return cast(Json, self._connection.get(self._path("plans", plan_id, "changes"), since=since))

    def work(
        self,
        *,
        kind: WorkKind | None = None,
        verdict: Verdict | None = None,
        overdue: bool | None = None,
        line: str | None = None,
        due_from: date | str | None = None,
        due_by: date | str | None = None,
        page_size: int = 1000,
    ) -> Iterator[WorkItem]:
        """Iterate over the latest plan's work, soonest first. A newer plan made meanwhile does not affect the list."""
        path = self._path("work")
        return self._connection.pages(
            path,
            "work",
            kind=kind,
            verdict=verdict,
            overdue=overdue,
            line=line,
            due_from=due_from,
            due_by=due_by,
            limit=page_size,
        )

    def restrictions(self, *, line: str | None = None, as_of: date | str | None = None) -> Json:
        """The speed `restrictions` in force now, or at the end of a past day. Read its `doubts` too."""
        return cast(Json, self._connection.get(self._path("restrictions"), line=line, as_of=as_of))

    def packet(
        self,
        *,
        segment_id: str | None = None,
        line: str | None = None,
        track: str | None = None,
        from_date: date | str | None = None,
        to_date: date | str | None = None,
    ) -> Json:
        """The inspector's packet for a segment, a line or the whole network. By default it covers two years."""
        query = {"segment_id": segment_id, "line": line, "track": track, "from_date": from_date, "to_date": to_date}
        return cast(Json, self._connection.get(self._path("packet"), **query))

    def export_restrictions(self, format: Literal["csv", "xlsx"], **query: object) -> bytes:
        """The same as `restrictions`, as a file."""
        return self._connection.send("GET", self._path("restrictions"), query={**query, "format": format}).content

    def export_packet(self, **query: object) -> bytes:
        """The same as `packet`, as an xlsx workbook."""
        return self._connection.send("GET", self._path("packet"), query={**query, "format": "xlsx"}).content

    def _path(self, *parts: object) -> str:
        return path_of("networks", self.name, *parts)


def _with_times(row: Mapping[str, Any]) -> Json:
    """A suspect's times are sent whole. In any other column, a datetime is sent as its date."""
    times = (name for name in ("indicated_at", "verified_at") if isinstance(row.get(name), datetime))
    return {**row, **{name: row[name].isoformat() for name in times}}
