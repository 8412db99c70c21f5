"""Queueing each network's nightly plan, once for each date in the network's time zone."""

import json
import logging
from datetime import date, timedelta

from scenarios.core.faults import InputError, parse
from scenarios.plan.network_settings import NightlySettings
from store import networks
from store.database import Database
from workers.network_jobs import plan
from workers.network_runs import queue_network_job
from workers.stored_settings import settings_of

log = logging.getLogger(__name__)


def night_due(settings: NightlySettings, timestamp: float) -> date:
    """The latest local date on which the nightly hour has been reached.

    Comparing dates means that a plan is still made exactly once when daylight saving skips or repeats that hour.
    """
    local = settings.local_time(timestamp)
    return local.date() - timedelta(days=local.hour < settings.nightly_hour)


def start_nightly_plans(database: Database, now: float) -> None:
    """Queue a plan for each network whose nightly hour has come.

    Several schedulers may safely call this at once. After downtime, only the most recent missed plan is made.
    """
    with database.read() as connection:
        known = networks.every(connection)
    for network in known:
        try:
            _start_if_due(database, network, now)
        except InputError as error:  # the other networks must still get their plans
            _note_failure(database, network, f"This release no longer accepts the network's settings. {error}")


def _start_if_due(database: Database, network: networks.StoredNetwork, now: float) -> None:
    stored = json.loads(network.settings)
    settings = parse(NightlySettings, {name: stored[name] for name in NightlySettings.model_fields})
    due = night_due(settings, now)
    if due <= (network.last_nightly_date or night_due(settings, network.created_at)):
        return
    settings_of(network)  # the first call can be slow, so make it outside the write transaction
    with database.write() as connection:
        current = networks.by_name(connection, network.name)
        if current and networks.claim_night(connection, current.number, due):
            queue_network_job(connection, plan.JOB, current, plan.PlanRequest.model_construct(as_of=due))


def _note_failure(database: Database, network: networks.StoredNetwork, reason: str) -> None:
    if network.last_run_error != reason:
        log.error("No nightly plan for %s. %s", network.name, reason)
        with database.write() as connection:
            networks.change(connection, network.number, last_run_error=reason)
