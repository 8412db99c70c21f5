"""Errors for a request that is well formed, but names something missing or conflicts with what is stored."""

from scenarios.core.faults import InputError, quoted
from store import networks
from store.database import Connection


class NotStoredError(LookupError):
    """The request names something that does not exist."""


class ConflictError(InputError):
    """The request conflicts with what is stored."""


def network_named(connection: Connection, name: str) -> networks.StoredNetwork:
    network = networks.by_name(connection, name)
    if network is None:
        raise NotStoredError(f"There is no network {quoted(name)}. GET /v1/networks lists them, and a PUT creates one.")
    return network
