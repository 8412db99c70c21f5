"""Driving the system's Firefox with Mozilla's Marionette, since Playwright needs a build of its own."""

import shutil
from contextlib import contextmanager

from marionette_driver import By, Wait, errors
from marionette_driver.marionette import Marionette

from tests.web.browsing import DESKTOP, WAIT_MS

FIREFOX = next(filter(None, map(shutil.which, ["firefox-esr", "firefox"])), None)

# These switch off Firefox's own network traffic: updates, telemetry and look-ups. Marionette switches off still more.
_PREFERENCES = {
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtab.preload": False,
    "browser.region.update.enabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disablePrefetch": True,
    "network.trr.mode": 5,  # no DNS over HTTPS
    "toolkit.telemetry.enabled": False,
    "toolkit.telemetry.unified": False,
}
_ERRORS_OF_A_SITE = """return Services.console.getMessageArray()
    .filter(each => each instanceof Ci.nsIScriptError && each.sourceName.startsWith(arguments[0]))
    .filter(each => each.flags === Ci.nsIScriptError.errorFlag)
    .map(each => each.message);"""
_WHILE_A_PAGE_LOADS = (errors.NoSuchElementException, errors.StaleElementException, errors.JavascriptException)


class Tab:
    """Each step waits for its element, and so outlasts a page that is loading or that reloads itself."""

    def __init__(self, driver, url):
        self.driver, self._url = driver, url

    def open(self, path):
        self.driver.navigate(self._url + path)

    def click(self, text, within=""):
        """Clicks the link, button, summary or option that has this text."""
        tags = "self::a or self::button or self::summary or self::option"
        path = f"{within}//*[{tags}][normalize-space() = '{text}']"
        self._until(lambda: self.driver.find_element(By.XPATH, path).click() or True, text)

    def type(self, id, text):
        box = self._until(lambda: self.driver.find_element(By.ID, id), id)
        box.clear()
        box.send_keys(text)

    def wait_for_text(self, text, selector="main"):
        self._until(lambda: text in self.driver.find_element(By.CSS_SELECTOR, selector).text, text)

    def wait_for_plots(self, count):
        drawn = ".plot[data-drawn]"
        self._until(lambda: len(self.driver.find_elements(By.CSS_SELECTOR, drawn)) == count, f"{count} plots")

    def script_errors(self):
        with self.driver.using_context("chrome"):
            return self.driver.execute_script(_ERRORS_OF_A_SITE, [self._url])

    def _until(self, probe, awaited):
        wait = Wait(self.driver, WAIT_MS / 1000, ignored_exceptions=_WHILE_A_PAGE_LOADS)
        return wait.until(lambda _: probe(), message=f"Waited for {awaited}")


@contextmanager
def firefox_tab(url, folder):
    """A tab of a new profile, which saves downloads in `folder`. It fails if one of the site's scripts did."""
    downloads = {"browser.download.dir": str(folder), "browser.download.folderList": 2}
    driver = Marionette(
        bin=FIREFOX,
        app="fxdesktop",
        port=0,
        headless=True,
        prefs=_PREFERENCES | downloads,
        workspace=str(folder),
        gecko_log=str(folder / "firefox.log"),
    )
    try:
        driver.start_session()
        driver.set_window_rect(**DESKTOP)
        yield (tab := Tab(driver, url))
        assert tab.script_errors() == []
    finally:
        driver.cleanup()
