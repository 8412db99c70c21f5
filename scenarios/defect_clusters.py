"""`defect-clusters`: whether a track's defects cluster more than chance explains, and where."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.numerics import TOLERANCE
from models.risk import scatter
from models.risk.clusters import FEWEST_DEFECTS, WINDOW_MILES, find_clusters
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.faults import InputError
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.numbers import WHOLE
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result
from scenarios.plan.naming import counted

MODEL_VERSION = "1"

_LEAST_MILES = 2 * WINDOW_MILES[0]
_MOST_BINS = 100_000
_MOST_ROWS = 30  # of the table of counts
_MOST_BARS = 1000
_MOST_MARKS = 20
_UNEVEN_P_VALUE = 0.05

Milepost = Annotated[float, Field(ge=0, le=100_000)]


class DefectClustersInputs(Inputs):
    mileposts: list[Milepost] = Field(max_length=500_000, description="Where each defect was, in any order")
    from_mp: Milepost = Field(description="Start of the track that was tested")
    to_mp: Milepost = Field(description="Its end. Take these from the track, not from its outermost defects")
    false_discovery_rate: float = Field(
        0.05, ge=1e-6, le=0.5, description="Expected share of the clusters reported that may be due to chance"
    )
    bin_miles: float = Field(
        1.0, ge=0.01, le=1000, description="Length in which defects are counted. The clusters do not depend on it"
    )
    sample_miles: Annotated[int, WHOLE] = Field(
        20,
        ge=1,
        le=1000,
        description="Length of a short sample of track, to show how much its defect rate varies by chance",
    )

    @model_validator(mode="after")
    def _defects_lie_on_the_track(self) -> Self:
        miles = self.to_mp - self.from_mp
        if miles < _LEAST_MILES - TOLERANCE:
            raise InputError(
                "/to_mp",
                Message(
                    "Must be at least {:g} above {field:from_mp} ({:g}), not {:g}.",
                    _LEAST_MILES,
                    self.from_mp,
                    self.to_mp,
                ),
            )
        if miles / self.bin_miles > _MOST_BINS:
            raise InputError("/bin_miles", f"This cuts the track into over {_MOST_BINS:,} bins. Give longer ones.")
        for index, milepost in enumerate(self.mileposts):
            if not self.from_mp <= milepost <= self.to_mp:
                raise InputError(
                    f"/mileposts/{index}",
                    Message(
                        "Must lie from {field:from_mp} to {field:to_mp} ({:g} to {:g}), not at {:.10g}.",
                        self.from_mp,
                        self.to_mp,
                        milepost,
                    ),
                )
        return self


class FoundCluster(Outputs):
    from_mp: float = Field(description="Its first defect")
    to_mp: float = Field(description="Its last defect")
    defects: int
    expected_defects: float = Field(description="What the track's mean rate gives there, over 0.1 mile at least")
    p_value: float = Field(description="Upper bound on the chance of so strong an excess anywhere on the track")


class CountFrequency(Outputs):
    from_defects: int
    to_defects: int | None = Field(description="Null in the last row, which has no upper end")
    observed_bins: int = Field(description="Bins with this many defects")
    expected_bins: float = Field(description="Bins expected to have this many by chance")


class DefectClustersResult(Result):
    clusters: list[FoundCluster] = Field(description="Stretches with a real excess, by milepost")
    defects_per_mile: float
    dispersion_index: float | None = Field(description="Variance over mean of the whole bins' counts; 1 by chance")
    dispersion_p_value: float | None = Field(description="Chance of counts at least this uneven")
    frequencies: list[CountFrequency] = Field(description="The counts against the Poisson expectation")
    bin_edges_mp: list[float] = Field(description="The track's ends, and each multiple of `bin_miles` between them")
    defects_by_bin: list[int]
    poisson_sample: scatter.SampleSpread | None = Field(description="How far the rate on `sample_miles` can stray")
    binomial_sample: scatter.SampleSpread | None = Field(
        description="The same by the report's eq. 4, which allows a mile one defect at most and understates it"
    )
    inputs: DefectClustersInputs


def calculate(inputs: DefectClustersInputs) -> DefectClustersResult:
    mileposts = np.array(inputs.mileposts, dtype=float)
    rate = len(mileposts) / (inputs.to_mp - inputs.from_mp)
    clusters = find_clusters(
        np.zeros(len(mileposts), dtype=np.int64),
        mileposts,
        np.array([inputs.from_mp]),
        np.array([inputs.to_mp]),
        false_discovery_rate=inputs.false_discovery_rate,
    )
    bins = scatter.binned(mileposts, inputs.from_mp, inputs.to_mp, inputs.bin_miles)
    dispersion = scatter.dispersion(bins.defects[bins.whole])
    return DefectClustersResult(
        clusters=[FoundCluster.model_validate(cluster, from_attributes=True) for cluster in clusters],
        defects_per_mile=rate,
        dispersion_index=dispersion.index if dispersion else None,
        dispersion_p_value=dispersion.p_value if dispersion else None,
        frequencies=_frequencies(bins),
        bin_edges_mp=bins.edges_mp.tolist(),
        defects_by_bin=bins.defects.tolist(),
        poisson_sample=scatter.poisson_sample(rate, inputs.sample_miles) if rate else None,
        binomial_sample=scatter.binomial_sample(rate, inputs.sample_miles) if rate else None,
        inputs=inputs,
        warnings=_warnings(inputs, rate, dispersion),
        model_version=MODEL_VERSION,
    )


def _frequencies(bins: scatter.Bins) -> list[CountFrequency]:
    most = max(3, int(bins.defects.max()))
    step = most // _MOST_ROWS + 1
    starts = np.arange(0, most + 1, step)
    observed = np.bincount(bins.defects // step, minlength=len(starts))
    return [
        CountFrequency(
            from_defects=start,
            to_defects=start + step - 1 if start + step <= most else None,
            observed_bins=seen,
            expected_bins=expected,
        )
        for start, seen, expected in zip(
            starts.tolist(), observed.tolist(), scatter.expected_bins(bins, starts).tolist(), strict=True
        )
    ]


def _warnings(inputs: DefectClustersInputs, rate: float, dispersion: scatter.Dispersion | None) -> list[Notice]:
    warnings = []
    if len(inputs.mileposts) < FEWEST_DEFECTS:
        message = f"At least {FEWEST_DEFECTS} defects are needed to find a cluster. Add more years of records."
        warnings.append(Notice(code="too_few_defects", message=message, pointer="/mileposts"))
    elif (step := scatter.rounding_miles(np.array(inputs.mileposts))) > WINDOW_MILES[0]:
        message = Message(
            "Every milepost is a multiple of {:g}, so they are taken as rounded to that. Shorter clusters may be "
            "missed, and the counts look too uneven unless {field:bin_miles} is a multiple of it too.",
            step,
        )
        warnings.append(Notice(code="mileposts_rounded", message=message, pointer="/mileposts"))
    if dispersion is None:
        message = "The dispersion test needs at least two whole bins, with two defects among them."
        warnings.append(Notice(code="no_dispersion_test", message=message, pointer="/bin_miles"))
    if rate >= 1:
        message = Message(
            "Eq. 4 allows a mile one defect at most, and this track has {:.3g}. Use {field:poisson_sample}.", rate
        )
        warnings.append(Notice(code="rate_beyond_binomial_sample", message=message, pointer="/mileposts"))
    return warnings


def work(inputs: DefectClustersInputs) -> Work:
    defects, bins = len(inputs.mileposts), (inputs.to_mp - inputs.from_mp) / inputs.bin_miles
    return Work(
        seconds=2e-3 + 12e-6 * defects + 0.5e-6 * bins,  # as if every window held an excess
        memory_bytes=900 * defects + 150 * bins,
        result_bytes=5000 + 20 * defects + 12 * bins,
        pointer="/mileposts",
        advice="Give a shorter stretch of track at a time.",
    )


def present(result: DefectClustersResult) -> Presentation:
    found = len(result.clusters)
    headline = (
        f"{found or 'No'} cluster{'s' * (found != 1)} among {counted(len(result.inputs.mileposts), 'defect')}, "
        f"at {result.defects_per_mile:.3g} a mile."
    )
    if (p_value := result.dispersion_p_value) is not None:
        verdict = "more" if p_value <= _UNEVEN_P_VALUE else "no more"
        headline += f" The counts are {verdict} uneven than chance explains (p = {p_value:.2g})."
    clusters = [
        (f"{at.from_mp:.2f} to {at.to_mp:.2f}", f"{at.defects}", f"{at.expected_defects:.2f}", f"{at.p_value:.2g}")
        for at in result.clusters
    ]
    counts = [(_range(row), f"{row.observed_bins}", f"{row.expected_bins:.1f}") for row in result.frequencies]
    samples = [
        (name, f"{spread.low_per_mile:.3g} to {spread.high_per_mile:.3g}", f"{spread.chance_within_tenth:.0%}")
        for name, spread in (("Poisson", result.poisson_sample), ("Eq. 4", result.binomial_sample))
        if spread
    ]
    tables = [
        Table("Clusters", ("Mileposts", "Defects", "By chance", "p"), clusters),
        Table(f"{result.inputs.bin_miles:g}-mile bins", ("Defects", "Bins", "By chance"), counts),
        Table(
            f"Defects a mile on a {result.inputs.sample_miles}-mile sample",
            ("Model", f"{scatter.SAMPLE_LEVEL:.0%} of samples", "Within 10% of the rate"),
            samples,
        ),
    ]
    return Presentation(
        headline, [table for table in tables if table.rows], [_along_the_track(result), _counts(result)]
    )


def _along_the_track(result: DefectClustersResult) -> Plot:
    joined = -(-len(result.defects_by_bin) // _MOST_BARS)
    firsts = np.arange(0, len(result.defects_by_bin), joined)
    edges = np.append(np.array(result.bin_edges_mp)[firsts], result.bin_edges_mp[-1])
    middles, defects = (edges[:-1] + edges[1:]) / 2, np.add.reduceat(result.defects_by_bin, firsts)
    miles = joined * result.inputs.bin_miles
    strongest = sorted(result.clusters, key=lambda cluster: cluster.p_value)[:_MOST_MARKS]
    marks = [Mark(f"Cluster of {at.defects}", x=(at.from_mp + at.to_mp) / 2) for at in strongest]
    return Plot(
        "Defects along the track",
        "Milepost",
        f"Defects in each {miles:g}-mile bin",
        [Series("Defects", middles.tolist(), defects.tolist(), "bars")],
        [*marks, Mark("Mean", y=miles * result.defects_per_mile)],
    )


def _counts(result: DefectClustersResult) -> Plot:
    counts = [_range(row) for row in result.frequencies]
    series = [
        Series("Counted", counts, [row.observed_bins for row in result.frequencies], "bars"),
        Series("By chance", counts, [row.expected_bins for row in result.frequencies], "bars"),
    ]
    return Plot("The counts against chance", "Defects in a bin", "Bins", series)


def _range(row: CountFrequency) -> str:
    if row.to_defects is None:
        return f"{row.from_defects} or more"
    return f"{row.from_defects}" + f" to {row.to_defects}" * (row.to_defects > row.from_defects)


_SCATTERED = [101.42, 104.07, 104.88, 109.31, 113.65, 116.2, 121.74, 125.09, 125.93, 131.5, 134.26, 138.81]  # synthetic
_GATHERED = [117.78, 117.85, 117.91, 117.97, 118.04, 118.1, 118.19, 118.23]
_EXAMPLE = {"mileposts": _SCATTERED + _GATHERED, "from_mp": 100, "to_mp": 140}

SCENARIO = Calculation(
    name="defect-clusters",
    summary="Stretches of track with more defects than chance explains, and how uneven chance alone is",
    source="Orringer 1990, DOT/FRA/ORD-90/05, section 2.1.1, eqs. 3 and 4",
    model_version=MODEL_VERSION,
    inputs=DefectClustersInputs,
    result=DefectClustersResult,
    example=_EXAMPLE,
    presets={"One cluster (synthetic)": _EXAMPLE, "Chance alone (synthetic)": _EXAMPLE | {"mileposts": _SCATTERED}},
    work=work,
    calculate=calculate,
    present=present,
)
