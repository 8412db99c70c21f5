"""The alerts page: adding, testing and deleting a network's alerts, and following their deliveries."""

import re
import secrets
from typing import Annotated, Any, get_args

from fastapi import Depends, FastAPI, Request, Response

from scenarios.core.faults import InputError, parse
from service.access.grants import Granted
from service.access.rules import needs
from service.access.tokens import digest_of
from service.alerts import receivers
from service.alerts.schemas import AlertRequest, LeastVerdict
from service.context import Context
from service.http.paging import Cursor, paged
from service.web.forms.page_text import page_text
from service.web.network.record_forms import posted_text
from service.web.network.visit import Visit
from service.web.rendering import see_other
from store.deliveries import DeliveryStatus

_ADDRESS = "/networks/{name}/alerts"
_DELIVERIES_SHOWN = 25


def add_alert_pages(app: FastAPI, context: Context) -> None:
    @app.get(_ADDRESS)
    @needs("admin")
    def alerts_page(name: str, request: Request, show: DeliveryStatus | None = None, cursor: Cursor = None) -> Response:
        return _page(Visit(context, request, name), show=show, before=int(cursor) if cursor else None)

    @app.post(_ADDRESS)
    @needs("admin")
    def add_alert(
        name: str, request: Request, grant: Granted, posted: Annotated[dict[str, str], Depends(posted_text)]
    ) -> Response:
        visit = Visit(context, request, name)
        # The answer is a page and not a redirect, to keep the secret out of addresses. So a reload posts it again.
        once = grant.scoped_idempotency_key(digest_of(ascii(posted))) if "once" in posted else None
        try:
            asked = parse(AlertRequest, _request_in(posted))
            added, is_new = receivers.add_alert(context, name, asked, key_name=grant.key_name, idempotency_key=once)
        except InputError as error:
            return _page(visit, posted=posted, errors=faults_by_field(error), status=422)
        if not is_new:
            return see_other(f"{visit.url}/alerts")
        page = _page(visit, added=added)
        page.headers["Cache-Control"] = "no-store"
        return page

    @app.post(_ADDRESS + "/{id}/delete")
    @needs("admin")
    def delete_alert(name: str, id: str) -> Response:
        receivers.remove_alert(context, name, id)
        return see_other(f"/networks/{name}/alerts?done=deleted")

    @app.post(_ADDRESS + "/{id}/test")
    @needs("admin")
    def test_alert(name: str, id: str) -> Response:
        receivers.send_test(context, name, id)
        return see_other(f"/networks/{name}/alerts?done=queued#deliveries")

    @app.post("/networks/{name}/deliveries/{id}/retry")
    @needs("admin")
    def retry_delivery(name: str, id: str) -> Response:
        receivers.try_again(context, name, id)
        return see_other(f"/networks/{name}/alerts?done=queued#deliveries")


def faults_by_field(error: InputError) -> dict[str, str]:
    """Each message under the name of its field, or under "" if it is about none."""
    return {fault.pointer[1:].partition("/")[0]: page_text(fault.message) for fault in error.faults}


def _request_in(posted: dict[str, str]) -> dict[str, Any]:
    given: dict[str, Any] = {name: text for name in AlertRequest.model_fields if (text := posted.get(name, "").strip())}
    if "lines" in given:
        given["lines"] = [line for line in given["lines"].splitlines() if line.strip()]
    for name in ("lead_days", "digest_hour"):
        if re.fullmatch("-?[0-9]{1,9}", given.get(name, "")):
            given[name] = int(given[name])
    return given


def _page(
    visit: Visit, *, show: DeliveryStatus | None = None, before: int | None = None, status: int = 200, **values: object
) -> Response:
    context, name = visit.context, visit.network.name
    visit.follow("alerts")
    found, more = paged(
        lambda limit: receivers.stored_deliveries(context, name, status=show, before=before, limit=limit),
        _DELIVERIES_SHOWN,
        lambda delivery: delivery.number,
    )
    listed = {"alerts": {alert.id: alert for alert in receivers.list_alerts(context, name)}, "deliveries": found}
    form: dict[str, object] = {
        "posted": {},
        "errors": {},
        "added": None,
        "once": secrets.token_hex(16),
        "verdicts": get_args(LeastVerdict),
    }
    operator = {"hosts": context.settings.alert_hosts, "sends_mail": bool(context.settings.smtp_url)}
    return visit.render(
        "alerts.html", {**listed, **form, **operator, "show": show, "more": more, **values}, status=status
    )
