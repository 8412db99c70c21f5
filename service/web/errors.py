"""The API's problem documents as pages, for a browser."""

from fastapi import Request, Response

from service.http.problems import Problem
from service.web.rendering import render


def error_page(request: Request, problem: Problem) -> Response | None:
    if "text/html" not in request.headers.get("accept", ""):
        return None
    return render(request, "error.html", {"problem": problem}, status=problem.status)
