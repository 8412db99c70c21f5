"""The input `double_track`: how a line with two tracks is counted. Orringer 1990, section 5.1."""

from typing import Annotated, Literal

from pydantic import Field

from models.inspection.double_track import Counting, DefectCounts
from scenarios.core.alternatives import any_kind, chosen_by, of_kind, tagged
from scenarios.core.descriptions import Description
from scenarios.core.schemas import Inputs
from scenarios.inputs.quantities import DefectCount, TrackMiles

OnEachTrack = Annotated[list[DefectCount], Field(min_length=2, max_length=2)]


class DoubleStretch(Inputs):
    """One stretch of double track."""

    route_miles: TrackMiles = Field(description="Length of the stretch, not doubled")
    detected_defects: OnEachTrack = Field(description="Defects found by tests, on the first track and on the second")
    service_defects: OnEachTrack = Field(
        description="Defects found other than by a test, with the tracks in the same order"
    )

    def tracks(self) -> tuple[DefectCounts, DefectCounts]:
        first, second = zip(self.detected_defects, self.service_defects, strict=True)
        return DefectCounts(self.route_miles, *first), DefectCounts(self.route_miles, *second)


class AlternatingTrack(Inputs):
    """A line that alternates between single and double track.

    The request's own miles and defects are the single track's.
    """

    kind: Literal["alternating"] = Field(description="Selects this pattern")
    counting: Counting = Field(
        description=Description(
            "{choice:single_track_only} leaves the double track out. {choice:both_tracks} adds its route miles and "
            "all its defects. {choice:worse_track} adds its route miles and, in each stretch, the defects of the "
            "track that has more"
        )
    )
    stretches: list[DoubleStretch] = Field(min_length=1, max_length=200, description="The double-track stretches")


class InterlockedTrack(Inputs):
    """One of two tracks whose tonnage is known only as a total. The tonnages given are halved."""

    kind: Literal["interlocked"] = Field(description="Selects this pattern")


DoubleTrack = Annotated[
    Annotated[AlternatingTrack, tagged(AlternatingTrack)] | Annotated[InterlockedTrack, tagged(InterlockedTrack)],
    chosen_by(
        lambda value: of_kind(value, {"alternating": AlternatingTrack, "interlocked": InterlockedTrack}),
        "Must be " + any_kind(("alternating", "interlocked")),
    ),
]
