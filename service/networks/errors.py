"""Errors for a request that is well formed, but names something missing or conflicts with what is stored."""

from scenarios.core.faults import InputError, quoted
from scenarios.core.messages import Message
from store import former_names, networks
from store.database import Connection


class NotStoredError(LookupError):
    """The request names something that does not exist."""

    def as_message(self) -> str:
        """Its text, with the marks of a `Message` that `str` would lose."""
        return self.args[0] if self.args and isinstance(self.args[0], Message) else str(self)


class RenamedError(NotStoredError):
    """Its arguments are a network's former name and, only for a caller who may use the network, its present name."""

    def __str__(self) -> str:
        name, *present = map(quoted, self.args)
        if present:
            return f"The network {name} was renamed to {present[0]}. Use that name. This request changed nothing."
        return f"The network {name} was renamed. Ask an administrator for its name. This request changed nothing."


class ConflictError(InputError):
    """The request conflicts with what is stored."""


def no_such_network(name: str) -> NotStoredError:
    advice = Message("{api:GET /v1/networks lists them, and a PUT creates one}{page:Import records to create it}.")
    return NotStoredError(f"There is no network {quoted(name)}. " + advice)


def network_named(connection: Connection, name: str) -> networks.StoredNetwork:
    network = networks.by_name(connection, name)
    if network is None:
        if name in former_names.successors(connection):
            raise RenamedError(name)
        raise no_such_network(name)
    return network
