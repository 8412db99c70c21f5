"""Routes that cost less for each request than FastAPI's own."""

from collections.abc import Callable, Coroutine
from functools import cached_property
from inspect import iscoroutinefunction
from typing import Any, get_type_hints

from fastapi import Request, Response
from fastapi.routing import APIRoute
from starlette.routing import Match
from starlette.types import Scope


class QuickRoute(APIRoute):
    @cached_property
    def _ending(self) -> str:
        return self.path.rpartition("}")[2]

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        """Routes are tried in turn, and most can be ruled out without their pattern."""
        return super().matches(scope) if scope["path"].endswith(self._ending) else (Match.NONE, {})

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        """An endpoint that only turns a request into a response has no parameters to solve, and nothing to encode."""
        is_plain = iscoroutinefunction(self.endpoint) and not self.dependencies
        if is_plain and get_type_hints(self.endpoint, include_extras=True) == {"request": Request, "return": Response}:
            return self.endpoint
        return super().get_route_handler()
