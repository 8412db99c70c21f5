"""The system's Chromium, and the checks that every page must pass."""

import shutil
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

WAIT_MS = 90_000
DESKTOP, TABLET = {"width": 1360, "height": 900}, {"width": 800, "height": 1100}
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@contextmanager
def chromium():
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET) as browser:
        yield browser


@contextmanager
def watched_page(browser, url):
    """Fails on a console error, a script's exception, a dialog, or a request to any other host."""
    context = browser.new_context(base_url=url, viewport=DESKTOP)
    context.set_default_timeout(WAIT_MS)
    page, faults, refused_pages = context.new_page(), [], set()

    def on_response(response):
        if response.request.is_navigation_request() and 400 <= response.status < 500:
            refused_pages.add(response.url.partition("#")[0])

    def on_request(request):
        if not request.url.startswith((f"{url}/", "data:", "blob:")):
            faults.append(("another host", request.url))

    def on_dialog(dialog):
        faults.append(("a dialog", dialog.message))
        dialog.dismiss()

    def on_console(message):
        if message.type == "error":
            faults.append((message.text, message.location["url"].partition("#")[0]))

    page.on("response", on_response)
    page.on("request", on_request)
    page.on("dialog", on_dialog)
    page.on("console", on_console)
    page.on("pageerror", lambda error: faults.append(("an exception", str(error))))
    try:
        yield page
    finally:
        context.close()
    # Chromium also logs the status of a page that says "not found", or that shows a form's faults.
    assert [(what, at) for what, at in faults if not (what.startswith("Failed to load") and at in refused_pages)] == []


def assert_accessible(page):
    """axe-core finds nothing serious, and the page does not scroll sideways."""
    violations = Axe().run(page).response["violations"]
    serious = {
        found["id"]: [node["html"][:200] for node in found["nodes"][:3]]
        for found in violations
        if found["impact"] in ("serious", "critical")
    }
    assert serious == {}
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
