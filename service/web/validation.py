"""The validation report as a page. Each server process recomputes it once, when it is first requested."""

import logging
import re
import threading

from fastapi import FastAPI, Request
from fastapi.responses import HTMLResponse

from scenarios.registry import SCENARIOS
from scenarios.validation.report import BASES, Report
from service.access.rules import needs
from service.exports.readable_sheets import heading
from service.manual.validation import recompute
from service.web.forms.labels import title
from service.web.rendering import render
from workers.subprocesses import in_subprocess

log = logging.getLogger(__name__)


class _Recomputation:
    """Recomputes the report in the background. It uses a subprocess, because the work takes seconds."""

    def __init__(self) -> None:
        self.report: Report | None = None
        self.failed = False
        threading.Thread(target=self._run, name="validation", daemon=True).start()

    def _run(self) -> None:
        try:
            self.report = in_subprocess(recompute)
        except Exception:
            log.exception("The validation cases could not be recomputed")
            self.failed = True


def _in_words(note: str) -> str:
    """The notes are written for the manual, where a calculator's or a field's name stands in backticks."""

    def worded(found: re.Match[str]) -> str:
        name = found[1]
        is_a_preset = "-" in name and name not in SCENARIOS
        return f"“{name if is_a_preset else title(name) if name in SCENARIOS else heading(name)}”"

    return re.sub(r"`([^`]+)`", worded, note)


def add_validation_page(app: FastAPI) -> None:
    latest: _Recomputation | None = None

    @app.get("/validation")
    @needs("read", uses_database=False)
    async def validation(request: Request) -> HTMLResponse:
        nonlocal latest
        shown = latest or _Recomputation()
        failed = shown.failed
        latest = None if failed else shown
        values = {"report": shown.report, "failed": failed, "bases": BASES, "in_words": _in_words}
        return render(request, "validation.html", values)
