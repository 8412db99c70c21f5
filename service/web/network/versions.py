"""The version of each thing that a network's pages are made from. An open page compares its own with the latest."""

import hashlib
from typing import Literal

from service.access.feeds import list_feeds
from service.access.grants import Grant
from service.context import Context
from service.networks.status import NetworkStatus
from store import alerts, deliveries, itineraries, standing_reasons
from store.database import Connection
from store.networks import StoredNetwork

OwnList = Literal["alerts", "feeds"]  # each is shown by one page, so no other page pays for its queries

_NEWEST_DELIVERIES = 25


def versions_of(connection: Connection, network: StoredNetwork, status: NetworkStatus) -> dict[str, str]:
    """`static/following.js` knows these names. It only asks whether two versions are equal."""
    itinerary = itineraries.latest(connection, network.number, status.today)
    return {
        "records": str(network.revision),
        "settings": _digest(network.settings),
        "day": str(status.today),
        "archiving": str(network.archived_at),
        "plan": status.plan.id if status.plan else "",
        "staleness": " ".join(reason.code for reason in status.reasons),
        "acknowledgements": str(standing_reasons.last_acknowledged_at(connection, network.number)),
        "itinerary": itinerary.id if itinerary else "",
    }


def version_of_list(context: Context, grant: Grant, network: StoredNetwork, listed: OwnList) -> str:
    """It covers only what the caller may see."""
    if listed == "feeds":
        return _digest(" ".join(feed.id for feed in list_feeds(context, grant, network.name)))
    if not grant.may("admin"):
        return ""
    with context.database.read() as connection:
        ids = [alert.id for alert in alerts.of_network(connection, network.number)]
        newest = deliveries.page(connection, network.number, limit=_NEWEST_DELIVERIES)
        backlogs = deliveries.backlogs(connection)
    # An attempt counts once it has ended. The backlogs show what becomes of the older deliveries.
    outcomes = [(each.id, each.status, each.error, each.next_attempt_at) for each in newest]
    unsent = [(each, backlogs[each].waiting, backlogs[each].failed) for each in ids if each in backlogs]
    return _digest(repr((ids, outcomes, unsent)))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
