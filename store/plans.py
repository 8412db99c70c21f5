"""Stored plans and their work lists. New plans are compressed, and those of earlier releases are read as they are.

An automatic plan lasts only until the next plan replaces it. It is then in no list, so no plan is compared with it, but
for a while it can still be read by its id. A plan that a page made for a past date is in no list from the start.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import date
from itertools import chain

from sqlalchemy import ColumnElement, Connection, bindparam, func, insert, select, tuple_, update

from store import plan_parts
from store.alert_tables import automatic_plans
from store.tables import networks, nightly_plans, past_plans, plans, work_items

_ITEMS_AT_ONCE = 500
_PLANS_OF_A_DATE = 10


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
_REPLACED = select(automatic_plans.c.plan).where(automatic_plans.c.replaced_at.is_not(None))
_LISTED = plans.c.number.not_in(_REPLACED) & plans.c.number.not_in(select(past_plans.c.plan))
_NEWEST = _SELECT.where(_LISTED).order_by(plans.c.as_of.desc(), plans.c.number.desc()).limit(1)
_LATEST = _NEWEST.where(plans.c.network == bindparam("network"), plans.c.as_of <= bindparam("today"))
_ITS_NEWEST = _NEWEST.with_only_columns(plans.c.number).where(plans.c.network == networks.c.number).correlate(networks)
_NEWEST_OF_EACH = _SELECT.where(plans.c.number.in_(select(_ITS_NEWEST.scalar_subquery()).select_from(networks)))


def add(
    connection: Connection,
    parts: Sequence[plan_parts.Part],
    *,
    nightly: bool = False,
    automatic: bool = False,
    past: bool = False,
    **header: object,
) -> None:
    """Store a plan. `parts` come from `plan_parts.pack`."""
    row = insert(plans).values(**header, standing="", result="")
    number = connection.execute(row.returning(plans.c.number)).scalar_one()
    plan_parts.add(connection, number, parts)
    for is_one, kind in ((nightly, nightly_plans), (automatic, automatic_plans), (past, past_plans)):
        if is_one:
            connection.execute(insert(kind).values(plan=number))


def replace_automatic(connection: Connection, network: int, as_of: date, now: float) -> None:
    """Mark the automatic plans up to this date as replaced. Call it before adding the plan that replaces them."""
    earlier = select(plans.c.number).where(plans.c.network == network, plans.c.as_of <= as_of)
    current = update(automatic_plans).where(
        automatic_plans.c.replaced_at.is_(None), automatic_plans.c.plan.in_(earlier)
    )
    connection.execute(current.values(replaced_at=now))


def by_id(connection: Connection, plan_id: str) -> PlanHeader | None:
    return next(iter(_newest_first(connection, plans.c.id == plan_id, limit=1)), None)


def latest(connection: Connection, network: int, today: date) -> PlanHeader | None:
    """The plan with the latest `as_of` that is not after today. Of several for that date, the one made last."""
    row = connection.execute(_LATEST, {"network": network, "today": today}).first()
    return None if row is None else PlanHeader(*row)


class LatestPlans:
    """`latest` for every network, with one query. The scheduler asks for it each second."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._newest = {row.network: PlanHeader(*row) for row in connection.execute(_NEWEST_OF_EACH)}

    def of(self, network: int, today: date) -> PlanHeader | None:
        newest = self._newest.get(network)
        return latest(self._connection, network, today) if newest and newest.as_of > today else newest


def for_date(connection: Connection, network: int, as_of: date, revision: int) -> list[PlanHeader]:
    """The last few plans, listed or not, that were made for this date from this revision of the records."""
    wanted = plans.c.network == network, plans.c.as_of == as_of, plans.c.records_revision == revision
    return _newest_first(connection, *wanted, limit=_PLANS_OF_A_DATE)


def page(connection: Connection, network: int, *, before: PlanHeader | None, limit: int) -> list[PlanHeader]:
    """List a network's plans, latest `as_of` first. Plans for the same date are listed newest first."""
    earlier = [tuple_(plans.c.as_of, plans.c.number) < (before.as_of, before.number)] if before else []
    return _newest_first(connection, plans.c.network == network, _LISTED, *earlier, limit=limit)


def last_made_before(connection: Connection, network: int, moment: float, up_to: date) -> PlanHeader | None:
    """Of the listed plans that were made before a moment, the latest for a date that is not after `up_to`."""
    wanted = plans.c.network == network, _LISTED, plans.c.created_at < moment, plans.c.as_of <= up_to
    return next(iter(_newest_first(connection, *wanted, limit=1)), None)


def earlier_for_its_date(connection: Connection, plan: PlanHeader) -> int:
    """How many of the network's plans for the same date were made before this one, including any since removed."""
    if (noted := json.loads(plan.about).get("earlier_for_its_date")) is not None:
        return int(noted)
    alike = select(func.count()).where(plans.c.network == plan.network, plans.c.as_of == plan.as_of)
    return connection.execute(alike.where(plans.c.number < plan.number)).scalar_one()


def text(connection: Connection, plan_id: str, part: plan_parts.TextPart) -> str | None:
    """A plan's JSON: "result" is the whole plan, and "standing" is the summary that is compared with the next plan."""
    found = connection.execute(select(plans.c.number, plans.c[part]).where(plans.c.id == plan_id)).first()
    if found is None:
        return None
    number, uncompressed = found
    return str(uncompressed) or plan_parts.text(connection, number, part)


def work(
    connection: Connection,
    plan: int,
    *,
    kind: str | None,
    line: str | None,
    due_from: date | None,
    due_by: date | None,
    after: int,
) -> Iterator[tuple[int, str]]:
    """The position and JSON of each matching work item after a position, soonest first. They are read as needed."""

    def is_wanted(row: plan_parts.WorkRow) -> bool:
        if row.due_date is None:
            in_time = due_from is None and due_by is None
        else:
            in_time = (due_from or date.min) <= row.due_date <= (due_by or date.max)
        return in_time and kind in (None, row.kind) and (line is None or line.casefold() == row.line.casefold())

    # A plan is stored in only one of the two forms.
    rows = chain(plan_parts.work(connection, plan, after=after), _uncompressed_work(connection, plan, after))
    return ((position, row.item) for position, row in rows if is_wanted(row))


def _uncompressed_work(connection: Connection, plan: int, after: int) -> Iterator[tuple[int, plan_parts.WorkRow]]:
    query = select(work_items.c.position, *(work_items.c[name] for name in plan_parts.WorkRow._fields))
    query = query.where(work_items.c.plan == plan).order_by(work_items.c.position).limit(_ITEMS_AT_ONCE)
    while rows := connection.execute(query.where(work_items.c.position > after)).all():
        yield from ((position, plan_parts.WorkRow(*values)) for position, *values in rows)
        after = rows[-1].position


def _newest_first(connection: Connection, *conditions: ColumnElement[bool], limit: int) -> list[PlanHeader]:
    query = _SELECT.where(*conditions).order_by(plans.c.as_of.desc(), plans.c.number.desc()).limit(limit)
    return [PlanHeader(*row) for row in connection.execute(query)]
