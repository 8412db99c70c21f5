"""The pages for signing in and out with an access key, if the service requires one."""

from typing import Annotated

from fastapi import FastAPI, Form, Request, Response

from service.access.grants import Granted
from service.access.rules import PUBLIC, needs
from service.access.sessions import SIGN_IN, local_path, sign_in, sign_out
from service.context import Context
from service.web.rendering import render, see_other


def add_sign_in_pages(app: FastAPI, context: Context) -> None:
    @app.get(SIGN_IN)
    @needs(PUBLIC)
    def sign_in_page(request: Request, grant: Granted, next: str = "/") -> Response:
        if grant.is_open:
            return see_other(local_path(next))
        return render(request, "sign_in.html", {"next": local_path(next), "refused": False})

    @app.post(SIGN_IN)
    @needs(PUBLIC)
    def take_key(request: Request, key: Annotated[str, Form()] = "", next: Annotated[str, Form()] = "/") -> Response:
        onward = see_other(local_path(next))
        if sign_in(context, request, onward, key):
            return onward
        return render(request, "sign_in.html", {"next": local_path(next), "refused": True}, status=422)

    @app.post("/sign-out")
    @needs(PUBLIC)
    def leave(request: Request) -> Response:
        onward = see_other(SIGN_IN)
        sign_out(context, request, onward)
        return onward
