"""Sending the messages that wait, until each arrives.

Each attempt has a thread of its own, so that a slow receiver holds up neither other alerts nor jobs. Any number of
processes may do this at once. One that dies leaves a lease, which expires; the message is then sent again, with its id.
"""

import asyncio
import logging
import ssl
import threading
import time
from contextlib import suppress
from functools import cached_property

from scenarios.core.faults import printable
from store import alerts, deliveries
from store.database import Database, DatabaseUnavailableError
from workers.alerts.errors import NotDeliveredError
from workers.alerts.messages import AlertMessage
from workers.alerts.settings import AlertSettings

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 300  # about three days. Attempts are counted, not time, so that our own downtime loses nothing

_LOOK_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 900
_LEASE_MARGIN_SECONDS = 10
_MOST_AT_ONCE = 64
_LONGEST_ERROR = 500
_STOP_SECONDS = 2


class Courier:
    def __init__(self, database: Database, settings: AlertSettings) -> None:
        self._database, self._settings = database, settings
        self._senders: list[threading.Thread] = []

    def run(self, stopping: threading.Event) -> None:
        while not stopping.wait(_LOOK_SECONDS):
            try:
                with suppress(DatabaseUnavailableError):  # the sweeper logs an outage
                    self.send_due(stopping)
            except Exception:
                log.exception("Cannot look for alerts to send. It will be tried again")
        self.wait(_STOP_SECONDS)

    def send_due(self, stopping: threading.Event) -> None:
        """Start a sender for each alert that has a message due."""
        self._senders = [sender for sender in self._senders if sender.is_alive()]
        while len(self._senders) < _MOST_AT_ONCE and (claimed := self._claim()):
            self._senders.append(
                threading.Thread(target=self._work, args=[claimed, stopping], name="alert", daemon=True)
            )
            self._senders[-1].start()

    def wait(self, seconds: float) -> None:
        """Wait for the senders to finish."""
        deadline = time.monotonic() + seconds
        for sender in self._senders:
            sender.join(max(deadline - time.monotonic(), 0))

    def _claim(self) -> tuple[deliveries.Attempt, alerts.StoredAlert] | None:
        with self._database.read() as connection:
            if not deliveries.any_due(connection):
                return None
        with self._database.write() as connection:
            attempt = deliveries.claim(connection, self._settings.alert_timeout_seconds + _LEASE_MARGIN_SECONDS)
            return (attempt, alerts.by_id(connection, attempt.alert_id)) if attempt else None

    def _work(self, claimed: tuple[deliveries.Attempt, alerts.StoredAlert] | None, stopping: threading.Event) -> None:
        with suppress(DatabaseUnavailableError):  # the lease will expire, and the message be sent again
            while claimed:
                self._attempt(*claimed)
                claimed = None if stopping.is_set() else self._claim()

    def _attempt(self, attempt: deliveries.Attempt, alert: alerts.StoredAlert) -> None:
        ids = {"alert_id": alert.id, "delivery_id": attempt.id}
        try:
            asyncio.run(self._send(attempt, alert))
        except TimeoutError:
            seconds = self._settings.alert_timeout_seconds
            error = f"The receiver did not answer within {seconds:g} second{'s' * (seconds != 1)}."
        except NotDeliveredError as refusal:
            error = printable(str(refusal), _LONGEST_ERROR)
        except Exception:
            log.exception("Sending an alert failed unexpectedly", extra=ids)
            error = "railcadence failed while sending it. See the service's log for details."
        else:
            with self._database.write() as connection:
                deliveries.note_arrival(connection, attempt)
            log.info("Delivered an alert", extra=ids)
            return
        log.warning("Attempt %d to deliver an alert failed. %s", attempt.ordinal, error, extra=ids)
        with self._database.write() as connection:
            deliveries.note_failure(connection, attempt, error, retry_in=self._pause_after(attempt.ordinal))

    def _pause_after(self, attempts: int) -> float | None:
        if attempts >= MOST_ATTEMPTS:
            return None
        return min(self._settings.alert_retry_seconds * 2.0 ** (attempts - 1), _LONGEST_PAUSE_SECONDS)

    async def _send(self, attempt: deliveries.Attempt, alert: alerts.StoredAlert) -> None:
        from workers.alerts import mail, webhooks  # their libraries are slow to import, and most services need neither

        message, settings, tls = AlertMessage.model_validate_json(attempt.body), self._settings, self._tls
        message.url = settings.public_url and f"{settings.public_url}/networks/{message.network}"
        async with asyncio.timeout(settings.alert_timeout_seconds):
            if alert.url and alert.secret:
                await webhooks.post(message, attempt.id, url=alert.url, secret=alert.secret, settings=settings, tls=tls)
            else:
                await mail.send(message, attempt.id, to=alert.email or "", settings=settings, tls=tls)

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        """It trusts the system's certificates, or those in SSL_CERT_FILE."""
        return ssl.create_default_context()
