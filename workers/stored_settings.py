"""Reading a stored network's settings."""

import json

from scenarios.core.faults import parse
from scenarios.plan.network_settings import NetworkSettings
from store.networks import StoredNetwork


def settings_of(network: StoredNetwork) -> NetworkSettings:
    """Validate the stored settings. Raises InputError if this release does not accept them.

    Validation may compile and run a fracture model, whose result is then cached. So call this once before opening a
    write transaction that calls it again.
    """
    return parse(NetworkSettings, json.loads(network.settings))
