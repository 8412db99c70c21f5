"""`railcadence check`: a network's verdict and status as a few lines of text and an exit code, for unattended
scripts.
"""

import json
import os
import urllib.error
import urllib.request
from contextlib import closing
from http.client import HTTPException
from urllib.parse import quote

from scenarios.core.faults import printable
from scenarios.plan.naming import counted
from scenarios.plan.verdict_schema import OUTDATED
from scenarios.plan.verdict_text import VERDICT_LABELS, counts_in_words, reason_lines
from service.cli.setup import CANNOT_RUN, stop
from service.networks.errors import NotStoredError, RenamedError, network_named
from service.networks.status import LATEST, NetworkStatus, PlanChanges, changes_of, status_of
from service.settings import Settings
from store import former_names
from workers.staleness import ARCHIVED

ALL_CLEAR, NEEDS_WORK, STALE = 0, 3, 4

_MOST_LISTED = 20
_TIMEOUT_SECONDS = 60

Found = tuple[NetworkStatus, PlanChanges | None]


def check_network(name: str, url: str | None, settings: Settings) -> int:
    """Print the verdict, its reasons, the status and the changes, and return the exit code."""
    status, changes = _from_service(name, url) if url else _from_database(name, settings)
    if any(reason.code == ARCHIVED for reason in status.reasons):
        last = f"Its last plan is for {status.plan.as_of}." if status.plan else "It has no plan."
        print(f"{name}: ARCHIVED", f"  Nothing is known about its track today. {last}", sep="\n")
        print("  Stop checking it, or have an administrator bring it back.")
        return STALE
    plan, total = status.plan, sum(status.verdict_reason_counts.values())
    lines = [
        f"{name}: {VERDICT_LABELS[status.verdict].upper()}",
        *(f"  {line}" for line in reason_lines(status.verdict_reasons, total, "The plan has them all.")),
        f"{name}: the plan is {'fresh' if status.fresh else 'STALE'}.",
        *(f"  {reason.message}" for reason in status.reasons),
    ]
    if plan and changes:
        lines.append(
            f"Plan for {plan.as_of}: {plan.overdue:,} overdue; "
            f"{plan.in_breach:,} of {counted(plan.segments, 'segment')} in breach."
            + (f" Segments: {counts_in_words(plan.by_verdict)}." if plan.by_verdict else "")
        )
        lines += _change_lines(changes)
    print(*(printable(line, 1000) for line in lines), sep="\n")
    return _exit_code(status)


def _exit_code(status: NetworkStatus) -> int:
    """A stale plan takes precedence, because it may be wrong about what is overdue.

    The exception is a plan that is stale only because of an upgrade, which must not silence an alarm that it raised.
    """
    alarm_outlived_upgrade = status.verdict == "act_now" and all(each.code == OUTDATED.code for each in status.reasons)
    if not status.fresh and not alarm_outlived_upgrade:
        return STALE
    return NEEDS_WORK if status.verdict in ("act_now", "check_records") else ALL_CLEAR


def _change_lines(changes: PlanChanges) -> list[str]:
    done = {item.work_id for item in changes.done}
    kinds = {
        "Verdicts that changed": [
            f"{each.segment_id}: {VERDICT_LABELS[each.was] if each.was else 'no verdict'} -> {VERDICT_LABELS[each.now]}"
            for each in changes.verdict_changes
        ],
        "Now in breach": changes.became_breach,
        "Now overdue": [f"{item.title} (due {item.due_date})" for item in changes.became_overdue],
        "New gaps": [item.title for item in changes.new_gaps],
        "New defects": [f"{item.title}: {item.detail}" for item in changes.new_defects],
        "No longer in breach": changes.breach_cleared,
        "No longer overdue": [item.title for item in changes.no_longer_overdue],
        "Done": [item.title for item in changes.done],
        "No longer listed, but not known to be done": [
            item.title for item in changes.cleared if item.work_id not in done
        ],
        "Dates that moved": [
            f"{moved.title}: {moved.was or 'no date'} -> {moved.now or 'no date'}" for moved in changes.moved
        ],
    }
    lines = []
    for heading, entries in kinds.items():
        if entries:
            lines += [f"{heading}:", *(f"  {entry}" for entry in entries[:_MOST_LISTED])]
            lines += [f"  and {len(entries) - _MOST_LISTED:,} more"] * (len(entries) > _MOST_LISTED)
    return lines or ["Nothing has changed since the plan before."]


def _from_database(name: str, settings: Settings) -> Found:
    from service.cli.database import open_current, stopping_if_unusable  # Alembic is slow to import

    database = open_current(settings)
    with closing(database), stopping_if_unusable(database), database.read() as connection:
        try:
            network = network_named(connection, name)
            status = status_of(connection, network)
            return status, changes_of(connection, network, LATEST) if status.plan else None
        except RenamedError:  # whoever can read the database may know the new name
            stop(str(RenamedError(name, former_names.successors(connection)[name])), code=CANNOT_RUN)
        except NotStoredError as error:
            stop(str(error), code=CANNOT_RUN)


def _from_service(name: str, url: str) -> Found:
    key = os.environ.get("RAILCADENCE_API_KEY", "").strip()

    def get(path: str) -> bytes:
        address = f"{url.rstrip('/')}/v1/networks/{quote(name, safe='')}/{path}"
        request = urllib.request.Request(address)
        if key:
            request.add_unredirected_header("Authorization", f"Bearer {key}")
        with urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS) as answer:
            return bytes(answer.read())

    if not url.startswith(("http://", "https://")):
        stop("--url must start with http:// or https://.", code=CANNOT_RUN)
    try:
        status = NetworkStatus.model_validate_json(get("status"))
        return status, PlanChanges.model_validate_json(get(f"plans/{status.plan.id}/changes")) if status.plan else None
    except urllib.error.HTTPError as error:
        if error.code == 401 and not key:
            stop("The service needs a key. Put one in RAILCADENCE_API_KEY.", code=CANNOT_RUN)
        is_ours = error.headers.get_content_type() == "application/problem+json"
        stop(
            printable(json.load(error)["detail"], 1000) if is_ours else f"The service answered {error.code}.",
            code=CANNOT_RUN,
        )
    except (OSError, HTTPException) as error:
        stop(f"Cannot reach the service: {getattr(error, 'reason', error)}.", code=CANNOT_RUN)
    except ValueError:
        stop("That address does not answer as railcadence does. Check --url.", code=CANNOT_RUN)
