"""Stored plans and their work lists."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import date
from typing import Literal

from sqlalchemy import ColumnElement, Connection, insert, select, tuple_

from store.tables import plans, work_items


@dataclass(frozen=True)
class PlanHeader:
    """A stored plan's small columns. Use `text` to read the plan itself."""

    number: int
    id: str
    network: int
    as_of: date
    created_at: float
    records_revision: int
    # JSON:
    settings: str
    about: str


_SELECT = select(*(plans.c[field.name] for field in fields(PlanHeader)))


def add(connection: Connection, work: Iterable[tuple[str, str, date | None, str]], **plan: object) -> None:
    """Store a plan. Each work item is a tuple of its kind, line, due date and JSON."""
    number = connection.execute(insert(plans).values(**plan).returning(plans.c.number)).scalar_one()
    rows = [
        {"plan": number, "position": position, "kind": kind, "line": line.casefold(), "due_date": due, "item": item}
        for position, (kind, line, due, item) in enumerate(work, start=1)
    ]
    if rows:
        connection.execute(insert(work_items), rows)


def by_id(connection: Connection, plan_id: str) -> PlanHeader | None:
    return next(iter(_newest_first(connection, plans.c.id == plan_id, limit=1)), None)


def latest(connection: Connection, network: int, today: date) -> PlanHeader | None:
    """The plan with the latest `as_of` that is not after today. Of several for that date, the one made last."""
    return next(iter(_newest_first(connection, plans.c.network == network, plans.c.as_of <= today, limit=1)), None)


def page(connection: Connection, network: int, *, before: PlanHeader | None, limit: int) -> list[PlanHeader]:
    """List a network's plans, latest `as_of` first. Plans for the same date are listed newest first."""
    earlier = [tuple_(plans.c.as_of, plans.c.number) < (before.as_of, before.number)] if before else []
    return _newest_first(connection, plans.c.network == network, *earlier, limit=limit)


def text(connection: Connection, plan_id: str, part: Literal["result", "standing"]) -> str | None:
    """A plan's JSON: "result" is the whole plan, and "standing" is the summary that is compared with the next plan."""
    found: str | None = connection.scalar(select(plans.c[part]).where(plans.c.id == plan_id))
    return found


def work(
    connection: Connection,
    plan: int,
    *,
    kind: str | None,
    line: str | None,
    due_from: date | None,
    due_by: date | None,
    after: int,
    limit: int,
) -> list[tuple[int, str]]:
    """The position and JSON of each matching work item, soonest first."""
    query = select(work_items.c.position, work_items.c.item).where(
        work_items.c.plan == plan, work_items.c.position > after
    )
    if kind is not None:
        query = query.where(work_items.c.kind == kind)
    if line is not None:
        query = query.where(work_items.c.line == line.casefold())
    if due_from is not None:
        query = query.where(work_items.c.due_date >= due_from)
    if due_by is not None:
        query = query.where(work_items.c.due_date <= due_by)
    return [
        (position, item) for position, item in connection.execute(query.order_by(work_items.c.position).limit(limit))
    ]


def _newest_first(connection: Connection, *conditions: ColumnElement[bool], limit: int) -> list[PlanHeader]:
    query = _SELECT.where(*conditions).order_by(plans.c.as_of.desc(), plans.c.number.desc()).limit(limit)
    return [PlanHeader(*row) for row in connection.execute(query)]
