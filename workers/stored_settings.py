"""Reading a stored network's settings."""

import json
from functools import lru_cache

from scenarios.core.faults import parse
from scenarios.plan.network_settings import NetworkSettings, NightlySettings
from store.networks import StoredNetwork


def settings_of(network: StoredNetwork) -> NetworkSettings:
    """Validate the stored settings. Raises InputError if this release does not accept them.

    Validation may compile and run a fracture model, whose result is then cached. So call this once before opening a
    write transaction that calls it again.
    """
    return parse_settings(network.settings)


def parse_settings(stored_json: str) -> NetworkSettings:
    """As `settings_of`, for a caller that has only the stored text."""
    return parse(NetworkSettings, json.loads(stored_json))


def nightly_settings_of(network: StoredNetwork) -> NightlySettings:
    """Validate only the settings that say when the network is planned, which is always quick."""
    return _nightly_settings(network.settings)


@lru_cache(maxsize=1024)  # the scheduler asks several times a second for each network
def _nightly_settings(settings: str) -> NightlySettings:
    stored = json.loads(settings)
    return parse(NightlySettings, {name: stored[name] for name in NightlySettings.model_fields if name in stored})
