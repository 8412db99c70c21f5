"""Driving the system's Chromium, and the checks that every page must pass."""

import shutil
from contextlib import contextmanager

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import sync_playwright

WAIT_MS = 90_000
DESKTOP, TABLET = {"width": 1360, "height": 900}, {"width": 800, "height": 1100}
PHONE = {"width": 390, "height": 800}
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)

# The report is filtered in the browser, because Playwright is slow to pass all of it to Python.
_SERIOUS_VIOLATIONS = """async () => {
    const {violations} = await axe.run({resultTypes: ["violations"]});
    return Object.fromEntries(violations
        .filter(found => ["serious", "critical"].includes(found.impact))
        .map(found => [found.id, found.nodes.slice(0, 3).map(node => node.html.slice(0, 200))]));
}"""

# These switch off Chromium's own network traffic, and parts of it that only cost time in a test.
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-software-rasterizer",
    "--disable-sync",
    "--no-first-run",
]


@contextmanager
def chromium():
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS) as browser:
        yield browser


@contextmanager
def new_page(browser, url):
    """Opens a tab that shares no cookies or cache with any other."""
    with browser.new_context(base_url=url, viewport=DESKTOP) as context:
        context.set_default_timeout(WAIT_MS)
        yield context.new_page()


def reset(page):
    """Undoes what an earlier test may have changed in a tab."""
    page.context.clear_cookies()
    page.evaluate("() => { if (location.host) { localStorage.clear(); sessionStorage.clear() } }")
    page.set_viewport_size(DESKTOP)
    page.emulate_media(media="null", color_scheme="light")


@contextmanager
def watched_page(browser, url):
    """Opens a new tab, and checks it as `watching` does."""
    with new_page(browser, url) as page, watching(page, url):
        yield page


@contextmanager
def watching(page, url):
    """Fails on a console error, an exception in a script, a dialog, or a request to a host other than `url`."""
    faults, refused_pages = [], set()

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

    def on_exception(error):
        faults.append(("an exception", str(error)))

    listeners = {
        "response": on_response,
        "request": on_request,
        "dialog": on_dialog,
        "console": on_console,
        "pageerror": on_exception,
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    try:
        yield
    finally:
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    # Chromium logs an error for any page with a 4xx status, such as a form with mistakes. Those are expected.
    unexpected = [(what, at) for what, at in faults if not (what.startswith("Failed to load") and at in refused_pages)]
    assert not unexpected, unexpected  # pytest does not explain an assertion in this module


def assert_accessible(page):
    """Checks that the page does not scroll sideways, and that axe-core finds no serious accessibility problem."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.evaluate(f"{AXE_SCRIPT}\n;null")
    assert page.evaluate(_SERIOUS_VIOLATIONS) == {}
