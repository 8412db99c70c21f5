"""The pages' own scripts, styles and icon."""

import hashlib
from functools import cache
from pathlib import Path

from fastapi import FastAPI, HTTPException, Request, Response

_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_FILES = {file.name: file for file in (Path(__file__).parent / "static").iterdir() if file.suffix in _MEDIA_TYPES}


@cache
def asset_url(name: str) -> str:
    """The URL of a static file. It changes with the file's content, so that a browser can cache the file forever."""
    return f"/static/{name}?v={hashlib.sha256(_FILES[name].read_bytes()).hexdigest()[:12]}"


def add_asset_routes(app: FastAPI) -> None:
    @app.get("/static/{name}")
    def get_asset(name: str, request: Request) -> Response:
        if name not in _FILES:
            raise HTTPException(404)
        is_versioned = f"/static/{name}?{request.url.query}" == asset_url(name)
        headers = {"Cache-Control": "public, max-age=31536000, immutable" if is_versioned else "no-cache"}
        return Response(_FILES[name].read_bytes(), 200, headers, _MEDIA_TYPES[_FILES[name].suffix])
