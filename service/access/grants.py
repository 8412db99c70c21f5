"""What the caller of a request may do."""

from dataclasses import dataclass
from typing import Annotated, Self, get_args

from fastapi import Depends, HTTPException, Request

from scenarios.core.faults import quoted
from service.access.tokens import digest_of
from store.jobs import Viewer
from store.keys import Key, Scope

SCOPES: tuple[Scope, ...] = get_args(Scope)  # each includes those before it
GRANT = "railcadence.grant"  # its place in a request's ASGI scope


@dataclass(frozen=True)
class Grant:
    scope: Scope | None = None
    key_name: str | None = None
    networks: frozenset[str] | None = None  # None for all
    is_open: bool = False  # the service asks for no key

    @classmethod
    def of(cls, key: Key) -> Self:
        return cls(key.scope, key.name, key.networks)

    def may(self, scope: Scope) -> bool:
        return self.scope is not None and SCOPES.index(self.scope) >= SCOPES.index(scope)

    def reaches(self, network: str) -> bool:
        return self.networks is None or network in self.networks

    def require(self, scope: Scope) -> None:
        if not self.may(scope):
            raise HTTPException(
                403, f'This needs the scope "{scope}", and the key {quoted(self.key_name)} has "{self.scope}".'
            )

    def require_network(self, network: str) -> None:
        """The answer is the same whether or not the network exists."""
        if not self.reaches(network):
            held_to = ", ".join(sorted(self.networks or ()))
            raise HTTPException(
                403, f"The key {quoted(self.key_name)} is held to {held_to}, and cannot use {quoted(network)}."
            )

    def own(self, idempotency_key: str | None) -> str | None:
        """The form in which it is stored, so that two keys may choose the same text."""
        if idempotency_key is None or self.key_name is None:
            return idempotency_key
        return f"{self.key_name}/{digest_of(idempotency_key)}"

    @property
    def viewer(self) -> Viewer | None:
        """Which jobs it sees; None for all."""
        return None if self.scope == "admin" else Viewer(self.key_name or "", self.networks)


EVERYONE = Grant("admin", is_open=True)
NOBODY = Grant(networks=frozenset())


def grant_of(request: Request) -> Grant:
    grant: Grant = request.scope.get(GRANT, NOBODY)
    return grant


async def _granted(request: Request) -> Grant:
    return grant_of(request)


Granted = Annotated[Grant, Depends(_granted)]
