"""Show the API's error responses (RFC 9457 problem documents) as pages, when a browser asks."""

from fastapi import Request, Response

from service.http.problems import Problem
from service.web.rendering import render


def error_page(request: Request, problem: Problem) -> Response | None:
    if "text/html" not in request.headers.get("accept", ""):
        return None
    return render(request, "error.html", {"problem": problem}, status=problem.status)
