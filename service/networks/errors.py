"""Refusals that come from what is stored, and not from the request's own form."""

from scenarios.core.faults import InputError, quoted
from store import networks
from store.database import Connection


class NotStoredError(LookupError):
    pass


class ConflictError(InputError):
    pass


def network_named(connection: Connection, name: str) -> networks.StoredNetwork:
    network = networks.by_name(connection, name)
    if network is None:
        raise NotStoredError(f"There is no network {quoted(name)}. GET /v1/networks lists them, and a PUT makes one.")
    return network
