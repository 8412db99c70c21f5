"""The version of each thing that a network's pages are made from. An open page compares its own with the latest."""

import hashlib

from service.networks.status import NetworkStatus
from store import itineraries, standing_reasons
from store.database import Connection
from store.networks import StoredNetwork


def versions_of(connection: Connection, network: StoredNetwork, status: NetworkStatus) -> dict[str, str]:
    """`static/following.js` knows these names. It only asks whether two versions are equal."""
    itinerary = itineraries.latest(connection, network.number, status.today)
    return {
        "records": str(network.revision),
        "settings": hashlib.sha256(network.settings.encode()).hexdigest()[:16],
        "day": str(status.today),
        "archiving": str(network.archived_at),
        "plan": status.plan.id if status.plan else "",
        "staleness": " ".join(reason.code for reason in status.reasons),
        "acknowledgements": str(standing_reasons.last_acknowledged_at(connection, network.number)),
        "itinerary": itinerary.id if itinerary else "",
    }
