"""The glossary as a page."""

from fastapi import FastAPI, Request
from fastapi.responses import HTMLResponse

from service.access.rules import needs
from service.manual.glossary import GLOSSARY
from service.web.rendering import render


def add_glossary_page(app: FastAPI) -> None:
    @app.get("/glossary")
    @needs("read", uses_database=False)
    async def glossary(request: Request) -> HTMLResponse:
        return render(request, "glossary.html", {"glossary": GLOSSARY})
