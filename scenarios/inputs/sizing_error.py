"""The error in sizing a defect by hand-held probe, for every scenario that allows for it."""

from typing import Annotated

from pydantic import Field

ErrorMeanIn = Annotated[float, Field(ge=-1, le=1, description="Mean error in placing the defect's edge; + undersizes")]
ErrorSdIn = Annotated[float, Field(ge=0, le=1, description="Standard deviation of the error in placing the edge")]
HeadAreaIn2 = Annotated[float, Field(ge=1, le=20, description="Area of the rail head")]
