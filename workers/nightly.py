"""Starting each network's plan once on every local date."""

import json
from datetime import date, timedelta

from scenarios.plan.network_settings import NightlySettings
from store import networks
from store.database import Database
from workers.planning import queue_plan


def night_due(settings: NightlySettings, timestamp: float) -> date:
    """The last local date whose hour has come. Going by dates, an hour that is skipped or repeated is no matter."""
    local = settings.local_time(timestamp)
    return local.date() - timedelta(days=local.hour < settings.nightly_hour)


def start_nightly_plans(database: Database, now: float) -> None:
    """Any number of schedulers may call this at once. After downtime it makes the latest missed plan, not each."""
    with database.read() as connection:
        known = networks.every(connection)
    for network in known:
        stored = json.loads(network.settings)
        settings = NightlySettings(**{name: stored[name] for name in NightlySettings.model_fields})
        due = night_due(settings, now)
        if due <= (network.last_nightly_date or night_due(settings, network.created_at)):
            continue
        with database.write() as connection:
            current = networks.by_name(connection, network.name)
            if current and networks.claim_night(connection, current.number, due):
                queue_plan(connection, current, due)
