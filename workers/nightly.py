"""Starting each network's plan once on every local date."""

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
    """The last local date whose hour has come. Going by dates, an hour that is skipped or repeated is no matter."""
    local = settings.local_time(timestamp)
    return local.date() - timedelta(days=local.hour < settings.nightly_hour)


def start_nightly_plans(database: Database, now: float) -> None:
    """Any number of schedulers may call this at once. After downtime it makes the latest missed plan, not each."""
    with database.read() as connection:
        known = networks.every(connection)
    for network in known:
        try:
            _start_if_due(database, network, now)
        except InputError as error:  # one network must not cost the others their plans
            _note_failure(database, network, f"This release no longer accepts the network's settings. {error}")


def _start_if_due(database: Database, network: networks.StoredNetwork, now: float) -> None:
    stored = json.loads(network.settings)
    settings = parse(NightlySettings, {name: stored[name] for name in NightlySettings.model_fields})
    due = night_due(settings, now)
    if due <= (network.last_nightly_date or night_due(settings, network.created_at)):
        return
    settings_of(network)  # may compile and run a fracture model, which is then kept: too slow for a transaction
    with database.write() as connection:
        current = networks.by_name(connection, network.name)
        if current and networks.claim_night(connection, current.number, due):
            queue_network_job(connection, plan.JOB, current, plan.PlanRequest.model_construct(as_of=due))


def _note_failure(database: Database, network: networks.StoredNetwork, reason: str) -> None:
    if network.last_run_error != reason:
        log.error("No nightly plan for %s. %s", network.name, reason)
        with database.write() as connection:
            networks.change(connection, network.number, last_run_error=reason)
