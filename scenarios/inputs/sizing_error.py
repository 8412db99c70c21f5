"""The error in sizing a defect by hand-held probe, for every scenario that allows for it."""

from typing import Annotated

from pydantic import Field

from models.inspection.sizing import SizingError
from scenarios.core.schemas import Notice

ErrorMeanIn = Annotated[
    float,
    Field(ge=-1, le=1, description="Mean error in locating the defect's edge. A positive error understates the size"),
]
ErrorSdIn = Annotated[
    float, Field(ge=0, le=1, description="Standard deviation of the error in locating the defect's edge")
]
HeadAreaIn2 = Annotated[float, Field(ge=1, le=20, description="Area of the rail head")]

SOURCE = "Orringer, Tang, Jeong and Perlman 1999, DOT/FRA/ORD-99/03"

# Table 3: eleven detail fractures in 132RE rail, measured in track and then broken open.
TABLE_3_PAIRS = [
    {"measured_pct": measured, "true_pct": true}
    for measured, true in zip(
        (11, 5, 10, 15, 14, 6, 9, 4.5, 7.5, 12, 10.5), (17.5, 20, 26, 15, 13.5, 11, 8, 4, 3.5, 6, 7), strict=True
    )
]


def printed_error_warning(pointer: str) -> Notice:
    """The warning for a result that uses the sizing error printed in the 1999 report."""
    message = (
        "This rests on the 1999 report's printed sizing error, -0.013 ± 0.103 in, which its own Table 3 does not "
        "give. Those 11 pairs give +0.057 ± 0.152 in. That raises the report's misclassified fractions from 0.052 and "
        "0.009 to 0.120 and 0.043, and turns its net benefit into a net risk. Fit your own crews' measurements."
    )
    return Notice(code="printed_sizing_error_not_reproduced", message=message, pointer=pointer)


def sizing_error_warnings(error: SizingError, pointer: str) -> list[Notice]:
    printed = (error.mean_in, error.sd_in) == (SizingError.mean_in, SizingError.sd_in)
    return [printed_error_warning(pointer)] if printed else []
