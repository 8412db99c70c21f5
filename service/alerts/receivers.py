"""Adding, listing, testing and removing a network's alerts, and listing their deliveries."""

import json
import time
from datetime import timedelta

from scenarios.core.faults import InputError, quoted
from scenarios.core.messages import Message
from service.alerts.schemas import Alert, AlertRequest, Delivery, NewAlert
from service.context import Context
from service.networks.errors import ConflictError, NotStoredError, network_named
from service.networks.plan_reading import read_plan
from service.networks.status import status_of
from store import alerts, deliveries, networks, plans
from store.database import Connection
from workers.alerts.errors import NotDeliveredError
from workers.alerts.raising import Announcer
from workers.stored_settings import nightly_settings_of
from workers.submission import KeyReusedError

MOST_ALERTS = 100  # of one network

_NO_BACKLOG = deliveries.Backlog(0, 0, 0)


def add_alert(
    context: Context, name: str, asked: AlertRequest, *, key_name: str | None, idempotency_key: str | None
) -> tuple[NewAlert, bool]:
    """Returns the alert, and whether it is new. If it is not, an earlier request with this idempotency key added it.

    The network then plans itself, which tells the alert the reasons that stand.
    """
    secret = _secret_if_reachable(context, asked)
    chosen = asked.model_dump(include={"verdict", "digest_hour"})
    chosen |= {"url": asked.url, "email": asked.email, "lead_days": asked.lead_days}
    chosen["lines"] = json.dumps(list(dict.fromkeys(asked.lines or ())))
    with context.database.write() as connection:
        network = _held(connection, name)
        announcer = _announcer(connection, network)
        alert = next((each for each in announcer.alerts if each.idempotency_key == (idempotency_key or "")), None)
        if alert and any(getattr(alert, field) != value for field, value in chosen.items()):
            raise KeyReusedError(f"alert {alert.id}")
        is_new = alert is None
        if alert is None:
            # A webhook may be added twice, since that is how its secret is changed.
            if asked.email and any(vars(each).items() >= chosen.items() for each in announcer.alerts):
                raise ConflictError(
                    "/email", "This address already has this very alert, and would get each mail twice."
                )
            if len(announcer.alerts) >= MOST_ALERTS:
                raise ConflictError("", f"A network may have {MOST_ALERTS} alerts. Delete one, or use a mailing list.")
            local = announcer.local_time
            last_digest = local.date() - timedelta(local.hour < asked.digest_hour)
            own = {"key_name": key_name, "idempotency_key": idempotency_key, "created_at": time.time()}
            alert = alerts.add(connection, network.number, secret=secret, last_digest_date=last_digest, **own, **chosen)
            networks.change(connection, network.number, is_demo=False)
            if announcer.trouble():  # so no plan may come
                announcer.tell(alert)
    return NewAlert(**dict(_views(context, network, [alert])[0]), secret=alert.secret), is_new


def list_alerts(context: Context, name: str) -> list[Alert]:
    with context.database.read() as connection:
        network = network_named(connection, name)
        stored = alerts.of_network(connection, network.number)
    return _views(context, network, stored)


def remove_alert(context: Context, name: str, alert_id: str) -> None:
    with context.database.write() as connection:
        alerts.remove(connection, _alert_named(connection, _held(connection, name), alert_id).id)


def send_test(context: Context, name: str, alert_id: str) -> Delivery:
    """Store a test message, which the workers send as they do any other."""
    with context.database.read() as connection:
        verdict = status_of(connection, network_named(connection, name)).verdict
    with context.database.write() as connection:
        network = _held(connection, name)
        alert = _alert_named(connection, network, alert_id)
        return Delivery(**vars(_announcer(connection, network).test(alert, verdict)))


def try_again(context: Context, name: str, delivery_id: str) -> Delivery:
    with context.database.write() as connection:
        number = network_named(connection, name).number
        if not (delivery_id.isprintable() and deliveries.page(connection, number, limit=1, id=delivery_id)):
            raise NotStoredError(f"There is no delivery {quoted(delivery_id)}. Old ones are removed.")
        deliveries.try_now(connection, delivery_id)
        return Delivery(**vars(deliveries.page(connection, number, limit=1, id=delivery_id)[0]))


def stored_deliveries(
    context: Context,
    name: str,
    *,
    alert_id: str | None = None,
    status: deliveries.DeliveryStatus | None = None,
    before: int | None = None,
    limit: int,
) -> list[deliveries.StoredDelivery]:
    with context.database.read() as connection:
        network = network_named(connection, name)
        wanted = _alert_named(connection, network, alert_id).id if alert_id else None
        return deliveries.page(connection, network.number, before=before, limit=limit, alert_id=wanted, status=status)


def _secret_if_reachable(context: Context, asked: AlertRequest) -> str | None:
    """Refuse a receiver that the service may not or cannot send to. Only a webhook has a secret."""
    from workers.alerts import mail, webhooks  # their libraries are slow to import

    try:
        if asked.url:
            webhooks.allowed_address(asked.url, context.settings)
            return webhooks.new_secret()
        mail.mail_server(context.settings)
    except NotDeliveredError as error:
        raise InputError("/url" if asked.url else "/email", str(error)) from None
    return None


def _held(connection: Connection, name: str) -> networks.StoredNetwork:
    network = network_named(connection, name)
    return alerts.hold_network(connection, network.number) or network


def _announcer(connection: Connection, network: networks.StoredNetwork) -> Announcer:
    if network.archived_at is not None:
        raise ConflictError("", f"The network {quoted(network.name)} is archived, so it sends no alerts. Restore it.")
    return Announcer(connection, network, time.time())


def _alert_named(connection: Connection, network: networks.StoredNetwork, alert_id: str) -> alerts.StoredAlert:
    alert = next((each for each in alerts.of_network(connection, network.number) if each.id == alert_id), None)
    if alert is None:
        advice = Message("{api: A GET of the network's /alerts lists them.}")
        raise NotStoredError(f"There is no alert {quoted(alert_id)}." + advice)
    return alert


def _views(context: Context, network: networks.StoredNetwork, stored: list[alerts.StoredAlert]) -> list[Alert]:
    with context.database.read() as connection:
        backlogs = deliveries.backlogs(connection)
        plan = plans.latest(connection, network.number, nightly_settings_of(network).today())
    lines = {alert.id: json.loads(alert.lines) for alert in stored}
    rows = read_plan(context.database, plan).rows if plan and any(lines.values()) else ()
    known = {row.line.casefold() for row in rows}
    return [
        Alert(
            **vars(alert) | {"lines": lines[alert.id]} | backlogs.get(alert.id, _NO_BACKLOG)._asdict(),
            unknown_lines=[line for line in lines[alert.id] if plan and line.casefold() not in known],
        )
        for alert in stored
    ]
