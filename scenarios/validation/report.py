"""The validation report: what `railcadence validate`, the manual and the web app all show."""

import math
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from scenarios.core.declarations import Table
from scenarios.core.schemas import Outputs
from scenarios.validation.cases import Ask, Case, Caveat, check

FIELD = (
    "These cases show that the code does what its source reports say. They do not show that the reports are right "
    "for your rail. Nothing here has yet been checked against a railroad's ultrasonic test records."
)
BASES = (
    'An expected value is "printed" if the source gives it, as a number, a range or in words. The rest are "ours", '
    "and are used where the source prints no value or too few digits. They check our arithmetic, and are no evidence "
    'from the source. A "closed form" is exact. A "recomputed" value comes from a second implementation of the same '
    "equations and assumptions, in tests/oracles, which shares no code with the models. The project's tests recompute "
    "every value of ours with those oracles, and the simulated ones to within sampling error. This report does not "
    'run the oracles. "Computed" is what the models give now. Tolerances are absolute.'
)
COLUMNS = ("Table or figure", "What", "Origin", "Expected", "Computed", "Tolerance", "Verdict")

_CAVEATS = {
    "erratum": "Errata in the sources",
    "not reproduced": "What is not reproduced",
    "assumed": "Assumed constants",
    "fitted": "Fitted constants",
}


class Checked(Outputs):
    source: str
    where: str
    what: str
    basis: Literal["printed", "recomputed", "closed form"]
    origin: Literal["source", "ours"] = Field(description="Whether the source prints the expected value, or it is ours")
    published: float = Field(description="The expected value, which is published only if `origin` is source")
    ours: float | None = Field(description="The computed value. Null if the result had none, which fails the case")
    tolerance: float
    met: bool

    def cells(self) -> tuple[str, ...]:
        """The case as a row under COLUMNS. The computed value has one place beyond the tolerance's first digit."""
        places = max(0, 1 - math.floor(math.log10(self.tolerance))) if self.tolerance > 1e-7 else None
        ours = "none" if self.ours is None else f"{self.ours:,.10g}" if places is None else f"{self.ours:,.{places}f}"
        tolerance = f"{float(f'{self.tolerance:.3g}'):,.10g}"
        verdict = "met" if self.met else "MISSED"
        origin = "printed" if self.origin == "source" else f"ours, {self.basis}"
        return self.where, self.what, origin, f"{self.published:,.10g}", ours, tolerance, verdict


class SourceCaveat(Outputs):
    source: str
    kind: str
    text: str


class Report(Outputs):
    missed: int
    printed_values: int = Field(description="How many of the expected values are printed in a source")
    our_values: int = Field(description="How many are ours: recomputed, or closed forms")
    field_evidence: str = FIELD
    cases: list[Checked]
    caveats: list[SourceCaveat]

    def headline(self) -> str:
        total = len(self.cases)
        verdict = f"{self.missed} of {total} values are MISSED." if self.missed else f"All {total} values are met."
        return f"{verdict} Of the {total}, the sources print {self.printed_values}, and {self.our_values} are ours."

    def met_of(self, origin: str) -> tuple[int, int]:
        """How many of the values with this origin are met, and how many there are."""
        verdicts = [case.met for case in self.cases if case.origin == origin]
        return sum(verdicts), len(verdicts)

    def by_source(self) -> dict[str, list[Checked]]:
        sources = dict.fromkeys(case.source for case in self.cases)
        return {source: [case for case in self.cases if case.source == source] for source in sources}

    def summary(self) -> Table:
        rows = [
            (source, *(str(sum(counted)) for counted in zip(*map(_counts, cases), strict=True)))
            for source, cases in self.by_source().items()
        ]
        return Table("Sources", ("Source", "Values", "Printed there", "Ours", "Missed"), rows)

    def case_tables(self) -> list[Table]:
        return [Table(source, COLUMNS, [case.cells() for case in cases]) for source, cases in self.by_source().items()]

    def caveat_tables(self) -> list[Table]:
        return [
            Table(title, ("Source", "Note"), [(note.source, note.text) for note in self.caveats if note.kind == kind])
            for kind, title in _CAVEATS.items()
        ]


def _counts(case: Checked) -> tuple[int, bool, bool, bool]:
    return 1, case.origin == "source", case.origin == "ours", not case.met


def report_on(cases: Sequence[Case], caveats: Sequence[Caveat], ask: Ask) -> Report:
    checked = [
        Checked(
            source=each.case.source,
            where=each.case.where,
            what=each.case.what,
            basis=each.case.basis,
            origin="source" if each.case.basis == "printed" else "ours",
            published=each.case.expected,
            ours=each.ours if math.isfinite(each.ours) else None,
            tolerance=each.case.tolerance,
            met=each.met,
        )
        for each in check(sorted(cases, key=lambda case: case.source), ask)
    ]
    notes = [SourceCaveat(**caveat._asdict()) for caveat in sorted(caveats, key=lambda caveat: caveat.source)]
    printed = sum(case.origin == "source" for case in checked)
    return Report(
        missed=sum(not case.met for case in checked),
        printed_values=printed,
        our_values=len(checked) - printed,
        cases=checked,
        caveats=notes,
    )
