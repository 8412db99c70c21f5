"""The lists of calculations and simulations."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel, Field

from scenarios.core.declarations import Scenario
from scenarios.registry import CALCULATIONS, SIMULATIONS
from service.access.rules import needs


class CatalogueEntry(BaseModel):
    name: str
    summary: str
    source: str = Field(description="The publication that the model comes from")
    model_version: str
    example: dict[str, Any] = Field(description="A request that runs without changes")


def add_catalogue_routes(app: FastAPI) -> None:
    @app.get("/v1/calculations", tags=["calculations"], summary="List the calculations")
    @needs("read", uses_database=False)
    async def list_calculations() -> list[CatalogueEntry]:
        return _entries(CALCULATIONS)

    @app.get("/v1/simulations", tags=["simulations"], summary="List the simulations")
    @needs("read", uses_database=False)
    async def list_simulations() -> list[CatalogueEntry]:
        return _entries(SIMULATIONS)


def _entries(scenarios: Mapping[str, Scenario[Any, Any]]) -> list[CatalogueEntry]:
    return [CatalogueEntry.model_validate(scenario, from_attributes=True) for scenario in scenarios.values()]
