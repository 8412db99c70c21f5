"""Storing the synthetic railroad as a network, with its dates moved up to today, and making its plans."""

import itertools
import time
import uuid
from datetime import timedelta

from scenarios.inputs.schedule import BudgetSchedule
from scenarios.plan.make import make_plan
from scenarios.plan.network_settings import NetworkSettings
from service.demo.example import example_railroad
from service.demo.fleet import with_fleet, with_vendors
from service.networks.errors import network_named
from service.records.offering import offer_records
from service.records.pending_write import Write, WriteAnswer
from service.records.writing import Caller, write_records
from store import former_names, networks, plans
from store.database import Database
from workers.network_jobs import itinerary
from workers.network_jobs.plan import PlanToSave
from workers.network_runs import queue_network_job

_SCHEDULE = BudgetSchedule(kind="budget", test_miles_per_year=5000)


def load_demo(database: Database) -> str:
    """Store the demo and return its name. An earlier demo is replaced only if nobody has written to it."""
    settings, now = NetworkSettings(owner_name="Synthetic Railroad", schedule=_SCHEDULE), time.time()
    today = settings.local_time(now).date()
    with database.write() as connection:
        known = networks.every(connection)
        for network in known:
            plan = plans.latest(connection, network.number, today)
            if network.is_demo and plan and plan.as_of == settings.local_time(network.created_at).date() == today:
                return network.name
        networks.remove_demo(connection)
        taken = {network.name for network in known if not network.is_demo} | former_names.successors(connection).keys()
        names = itertools.chain(["demo"], (f"demo-{number}" for number in itertools.count(2)))
        name = next(name for name in names if name not in taken)
        number = networks.add(
            connection, name, settings=settings.model_dump_json(), created_at=now, is_demo=True
        ).number

    records = with_vendors(with_fleet(example_railroad(today)))

    def work(write: Write) -> WriteAnswer:
        offer_records(write, records)
        return WriteAnswer()

    write_records(
        database,
        name,
        Caller(),
        work,
        kind="import",
        reason="Synthetic records, made by serve --demo",
        on_publish=lambda connection: networks.change(connection, number, is_demo=True),
    )
    for day in (today - timedelta(1), today):  # plan yesterday too, so that there are changes to show
        plan_to_save = PlanToSave(make_plan(records, day, settings.of_the_plan(), today=today), records)
        with database.write() as connection:
            plan_to_save.under(connection, str(uuid.uuid4()), number, network_named(connection, name).revision)
    with database.write() as connection:  # a worker makes the itinerary, since its kernels may have yet to be compiled
        queue_network_job(connection, itinerary.JOB, network_named(connection, name), itinerary.ItineraryRequest())
    return name
