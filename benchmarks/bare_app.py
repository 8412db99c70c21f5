"""The baseline for `throughput`: a minimal FastAPI app that validates four numbers and returns one."""

from fastapi import FastAPI
from pydantic import BaseModel

app = FastAPI()


class Segment(BaseModel):
    track_miles: float
    tonnage_mgt: float
    detected_defects: int
    service_defects: int


@app.post("/v1/calculations/next-interval")
async def bare(segment: Segment) -> dict[str, float]:
    return {"next_interval_mgt": segment.tonnage_mgt}
