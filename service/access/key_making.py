"""Making and revoking access keys. The command, the API and the pages all go through here."""

import re
from collections.abc import Collection
from typing import NamedTuple

from scenarios.core.faults import InputError, quoted
from scenarios.core.messages import Message
from service.access.tokens import digest_of, new_token
from service.networks.errors import ConflictError, NotStoredError
from store import former_names, keys, networks
from store.database import Connection

_KEY_NAME = re.compile(r"\w([\w.@ -]{0,98}\w)?")


class MadeKey(NamedTuple):
    key: keys.Key
    token: str
    is_first: bool  # so every caller now needs a key
    unknown_networks: list[str]


def make_key(connection: Connection, name: str, scope: keys.Scope, held_to: Collection[str]) -> MadeKey:
    """Make a key in a write transaction. If `held_to` is empty, it may use every network."""
    held_to, earlier, successors = sorted(set(held_to)), keys.every(connection), former_names.successors(connection)
    if not _KEY_NAME.fullmatch(name):
        advice = "Use up to 100 letters and digits, with . @ _ - or spaces inside."
        raise InputError("/name", f"{quoted(name)} cannot name a key. {advice}")
    for network in held_to:
        if not re.fullmatch(keys.NETWORK_NAME, network):
            raise InputError("/networks", f"{quoted(network)} cannot name a network.")
        if network in successors:
            renamed = f"The network {quoted(network)} was renamed to {quoted(successors[network])}. Give that name."
            raise ConflictError("/networks", renamed)
    if held_to and scope == "admin":
        advice = "Give it the scope write."
        raise InputError("/scope", f"An admin key sees everything, so it cannot be restricted to networks. {advice}")
    if name in {key.name for key in earlier}:
        advice = "Even a revoked key keeps its name, so choose another."
        raise ConflictError("/name", f"There is already a key {quoted(name)}. {advice}")
    token = new_token("key")
    keys.add(connection, name, digest=digest_of(token), scope=scope, held_to=held_to)
    unknown = [network for network in held_to if networks.by_name(connection, network) is None]
    return MadeKey(key_named(keys.every(connection), name), token, not earlier, unknown)


def key_named(known: list[keys.Key], name: str) -> keys.Key:
    key = next((key for key in known if key.name == name), None)
    if key is None:  # the name is not echoed, because it may be the secret itself
        advice = Message("{api: The Keys page, GET /v1/keys and `railcadence keys list` show them.}")
        raise NotStoredError("No key has that name." + advice)
    return key


def is_last_admin(known: list[keys.Key], name: str) -> bool:
    """Whether revoking this key would leave none that can make keys."""
    return [key.name for key in known if key.scope == "admin" and not key.networks and key.revoked_at is None] == [name]
