"""The input `double_track`: how a line with two tracks is counted. Orringer 1990, section 5.1."""

from typing import Annotated, Literal

from pydantic import Field

from models.inspection.double_track import Counting, DefectCounts
from scenarios.core.alternatives import chosen_by, of_kind, tagged
from scenarios.core.schemas import Inputs
from scenarios.inputs.quantities import DefectCount, TrackMiles

OnEachTrack = Annotated[list[DefectCount], Field(min_length=2, max_length=2)]


class DoubleStretch(Inputs):
    """One stretch of double track."""

    route_miles: TrackMiles = Field(description="Length of the stretch, not doubled")
    detected_defects: OnEachTrack = Field(description="Found by tests, on the one track and on the other")
    service_defects: OnEachTrack = Field(description="Found otherwise, with the tracks in the same order")

    def tracks(self) -> tuple[DefectCounts, DefectCounts]:
        first, second = zip(self.detected_defects, self.service_defects, strict=True)
        return DefectCounts(self.route_miles, *first), DefectCounts(self.route_miles, *second)


class AlternatingTrack(Inputs):
    """Single and double track by turns. The request's own miles and defects are the single track's."""

    kind: Literal["alternating"] = Field(description="Names this pattern")
    counting: Counting = Field(
        description="`single_track_only` leaves the double track out; `both_tracks` adds its route miles and all "
        "its defects; `worse_track` adds its route miles and, in each stretch, the track with more defects"
    )
    stretches: list[DoubleStretch] = Field(min_length=1, max_length=200, description="The double-track stretches")


class InterlockedTrack(Inputs):
    """One of two tracks, where only their joint tonnage is known: the tonnages given are halved."""

    kind: Literal["interlocked"] = Field(description="Names this pattern")


DoubleTrack = Annotated[
    Annotated[AlternatingTrack, tagged(AlternatingTrack)] | Annotated[InterlockedTrack, tagged(InterlockedTrack)],
    chosen_by(
        lambda value: of_kind(value, {"alternating": AlternatingTrack, "interlocked": InterlockedTrack}),
        'Must be an object with "kind": "alternating" or "interlocked"',
    ),
]
