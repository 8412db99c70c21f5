"""Waiting for a packet, the speed restrictions or a decision. Each is made once, in a subprocess if it is large."""

import time
from collections.abc import Callable
from datetime import date
from functools import cache, partial
from typing import TypeVar

from anyio import to_thread
from fastapi import Request

from models.records.tables import aliases
from scenarios.core.schemas import Inputs
from scenarios.packet.query import PacketQuery
from scenarios.packet.schema import Packet
from scenarios.plan.decisions import PlanSource
from scenarios.restrictions.schema import RestrictionList
from service.exports.plan_formats import MEDIA_TYPES
from service.http.abandonment import in_cancellable_subprocess, while_connected
from service.http.download_cache import Download
from service.http.downloads import downloads_of
from service.networks.decisions import Answer, decision_json, require_this_release
from service.networks.errors import network_named
from service.networks.reports import has_many_records, packet_json, restrictions_json
from store import records
from store.database import Database
from store.networks import StoredNetwork
from store.plans import PlanHeader
from store.record_fields import as_rows
from workers.stored_settings import nightly_settings_of

NOT_KEPT = {"Cache-Control": "no-store"}  # both change with the clock, so a caller must never reuse one

_LARGE_PACKET_BYTES = 1_000_000

Asked = TypeVar("Asked", bound=Inputs)


class Reports:
    """One process's reports. Call these after the request's body has been read."""

    def __init__(self, database: Database) -> None:
        self._database, self._downloads = database, downloads_of(database)
        self._last_deadline: dict[int, float] = {}  # by network, the last suspect's deadline that has passed

    async def network_and_today(self, name: str) -> tuple[StoredNetwork, date]:
        def read() -> StoredNetwork:
            with self._database.read() as connection:
                return network_named(connection, name)

        network = await to_thread.run_sync(read)
        return network, nightly_settings_of(network).today()

    async def packet(self, request: Request, network: StoredNetwork, query: PacketQuery) -> bytes:
        """As JSON. One that ends today is kept only for the minute, because its suspects' clocks are running."""
        now = time.time()
        is_running = query.to_date >= nightly_settings_of(network).local_time(now).date()
        key = "packet", query, is_running and now // 60
        return await self._made(request, network, key, partial(packet_json, self._database, network, query))

    async def packet_as(
        self, request: Request, network: StoredNetwork, query: PacketQuery, write: Callable[[Packet], bytes]
    ) -> bytes:
        """The packet in another form. `write` must be picklable."""
        text = await self.packet(request, network, query)
        async with while_connected(request):
            return await self._run(partial(_written, write, text), large=len(text) > _LARGE_PACKET_BYTES)

    async def restrictions(self, request: Request, network: StoredNetwork, as_of: date, line: str) -> RestrictionList:
        """`line` is "" for every line."""
        asked_at, make = time.time(), partial(restrictions_json, self._database, network, as_of)
        local_time = nightly_settings_of(network).local_time(int(asked_at))
        deadline = self._last_deadline.get(network.number, 0) if as_of >= local_time.date() else None
        while True:
            text = await self._made(request, network, ("restrictions", as_of, deadline), make)
            found = await to_thread.run_sync(RestrictionList.model_validate_json, text)
            if found.holds_until is None or asked_at <= found.holds_until.timestamp():
                found.made_at = local_time
                return await to_thread.run_sync(self._on_line, network, found, line) if line else found
            deadline = self._last_deadline[network.number] = found.holds_until.timestamp()

    async def decision(
        self,
        request: Request,
        network: StoredNetwork,
        plan: PlanHeader,
        make: Callable[[Asked, PlanSource], Answer],
        asked: Asked,
    ) -> Answer:
        """`make` must be a module's own function, and say what it returns."""
        require_this_release(plan)
        work = partial(decision_json, self._database, network, plan, make, asked)
        text = await self._made(request, network, (make, plan.id, asked.model_dump_json()), work)
        answer: Answer = await to_thread.run_sync(make.__annotations__["return"].model_validate_json, text)
        return answer

    def _on_line(self, network: StoredNetwork, found: RestrictionList, line: str) -> RestrictionList:
        with self._database.read() as connection:
            stored = records.in_use(connection, network.number, "aliases")
        names = aliases.PlainNames(as_rows(aliases.TABLE, [each.planning_fields("aliases") for each in stored]))
        return found.on_line(line, names)

    async def _made(self, request: Request, network: StoredNetwork, key: object, work: Callable[[], bytes]) -> bytes:
        async def make() -> Download:
            large = await to_thread.run_sync(has_many_records, self._database, network)
            return Download(await self._run(work, large=large), MEDIA_TYPES["json"])

        version = network.number, network.created_at, network.name, network.revision, network.settings
        async with while_connected(request):
            return (await self._downloads.kept((version, key), make)).content

    async def _run(self, work: Callable[[], bytes], *, large: bool) -> bytes:
        return await self._downloads.run(partial(in_cancellable_subprocess, work) if large else work, large=large)


@cache
def reports_of(database: Database) -> Reports:
    return Reports(database)


def _written(write: Callable[[Packet], bytes], text: bytes) -> bytes:
    return write(Packet.model_validate_json(text))
