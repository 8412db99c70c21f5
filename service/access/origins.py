"""Requests that another site's page has made the browser send: telling them, and allowing those of listed sites."""

import ipaddress
from collections.abc import Collection, Mapping
from functools import lru_cache

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from service.access.rules import READING_METHODS
from service.access_settings import AccessSettings


def allow_other_sites(app: FastAPI, settings: AccessSettings) -> None:
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST", "PUT", "DELETE"],
            allow_headers=["Authorization", "Idempotency-Key", "X-Request-ID"],
            expose_headers=["Content-Disposition", "Location", "Retry-After", "X-Request-ID"],
        )


@lru_cache(maxsize=64)
def is_our_host(host: str, allowed: Collection[str]) -> bool:
    """A site can point its own name at 127.0.0.1, and its pages are then of one origin with us. `Host` shows it."""
    host = host.lower()
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0].removesuffix(".")
    if name in ("", "localhost") or name.endswith(".localhost") or name in allowed:
        return True
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


def foreign_origin(method: str, headers: Mapping[bytes, bytes]) -> str | None:
    """The site that the request comes from, unless it is this one, or the request is not a page's doing."""
    origin, site = headers.get(b"origin"), headers.get(b"sec-fetch-site")
    if site == b"same-origin":  # no page can forge this, and it holds behind a proxy that rewrites Host
        return None
    if origin is None:
        is_foreign = site in (b"cross-site", b"same-site") and method not in READING_METHODS
        return "another site" if is_foreign else None
    is_ours = origin.lower().partition(b"://")[2] == headers.get(b"host", b"?").lower()
    return None if is_ours else origin.decode("latin-1")
