"""The reasons why a segment, or a defect on none, is not clear. `models.planning.verdict` grades them."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice

from models.days import date_of, day_of, month_end
from models.numerics import DAYS_PER_YEAR
from models.planning.compliance import Compliance
from models.planning.lawful import Lawfulness
from models.track.coverage import TEST_DAYS
from models.track.history import History
from models.track.placed_network import PlacedNetwork
from scenarios.plan import naming
from scenarios.plan.milepost_reasons import equation_hint
from scenarios.plan.posts import Ends, as_ends, ends_of, post_of, stretch_fields, true_span
from scenarios.plan.segment_schema import OpenDefect, SegmentPlan, UntestedGap
from scenarios.plan.segment_warnings import strictest_requirement
from scenarios.plan.verdict_schema import VerdictReason

Reasons = Iterator[VerdictReason]

_STALE_TONNAGE_DAYS = 550  # a railroad that reports once a year has half a year in which to do so
_MOST_HINTS = 3
_DEADLINES = {"joint_bars": "Joint bars", "inspection": "An inspection", None: ""}


class SegmentReasons:
    """Finds what is wrong with one segment's testing and with its own records."""

    def __init__(
        self, network: PlacedNetwork, history: History, compliance: Compliance, lawful: Lawfulness, entry: SegmentPlan
    ) -> None:
        self._network, self._history, self._compliance = network, history, compliance
        self._lawful, self._entry, self._name = lawful, entry, entry.segment_id
        self._as_of = date_of(network.as_of)
        self._soon = self._as_of + timedelta(compliance.policy.due_soon_days)

    def __iter__(self) -> Reasons:
        yield from self._about_tests()
        yield from self._about_gaps()
        yield from self._about_targets()
        yield from self._about_missing_facts()
        yield from self._about_kind_of_traffic()
        yield from self._about_low_tonnage()

    def _reason(self, code: str, table: str | None, message: str, ends: Ends | None = None) -> VerdictReason:
        entry = self._entry
        where = {"segment_id": self._name, "line": entry.line, "track": entry.track}
        return VerdictReason.of(code, message, table=table, **where, **stretch_fields(ends or ends_of(entry)))

    def _about_tests(self) -> Reasons:
        entry, rule, name = self._entry, self._lawful.rule, self._name
        if not entry.tests:
            if rule and rule.requires_tests:
                message = f"{name} has no whole test on record. Test it ({rule.paragraph}), or record its tests."
                if entry.partial_test:
                    message += (
                        f" Only runs within {TEST_DAYS} days make a test; split a segment that is tested in parts."
                    )
                hints = (equation_hint(self._history, true_span(gap)) for gap in entry.gaps if not gap.last_covered)
                yield self._reason("never_tested", "tests", message + "".join(islice(filter(None, hints), _MOST_HINTS)))
            elif (needed_from := self._tests_needed_from()) and needed_from <= self._soon:
                message = f"{name} has no whole test on record, and its class from {needed_from} requires one. Test it."
                yield self._reason("test_due_soon", "tests", message)
            return
        late = [each for each in self._lawful.late_stretches if each.lasting and not each.is_gap]
        if late or (entry.rule_status == "breach" and not any(gap.overdue for gap in entry.gaps)):
            since = f" since {date_of(min(each.first_day for each in late))}" if late else ""
            message = f"{name} has been in breach of {entry.rule_paragraph}{since}: its test is late."
            yield self._reason("breach", "tests", f"{message} Test it, or record the test if it was made.")
        elif entry.status == "overdue":
            cause = {
                "recent_breaks": f", after {naming.counted(entry.service_defects_since_last_test, 'service defect')}",
                "chart": ", by the scheduling chart",
                "risk": ", by the network's schedule",
            }.get(entry.limited_by or "", "")
            message = f"The test of {name} was due on {entry.due_date}{cause}."
            yield self._reason("test_overdue", "tests", f"{message} Test it, or record the test if it was made.")
        elif entry.due_date and entry.due_date <= self._soon:
            yield self._reason("test_due_soon", "tests", f"The test of {name} is due by {entry.due_date}. Schedule it.")

    def _tests_needed_from(self) -> date | None:
        """The first day of the first announced segment row under which the track must be tested."""
        rules, announced = self._network.policy.rules, self._history.announced
        days = (day for day, use in announced if (rule := rules.requirement_if_known(use)) and rule.requires_tests)
        return next(map(date_of, days), None)

    def _about_gaps(self) -> Reasons:
        entry = self._entry
        for gap in entry.gaps if entry.tests else ():  # a first test closes every gap
            ends = ends_of(gap)
            where = naming.place(self._name, "", "", ends)
            state = f"was last tested on {gap.last_covered}" if gap.last_covered else "has no test on record"
            remedy = f"{gap.remedy} ({gap.paragraph}) Then record that."
            remedy += "" if gap.last_covered else equation_hint(self._history, true_span(gap))
            if gap.overdue:
                yield self._reason("gap_overdue", "tests", f"{where} {state}, and is overdue. {remedy}", ends)
            elif (lawful_until := self._lawful_until(gap)) <= self._soon:
                cause = ", since its slow order is to be lifted" * gap.protected
                message = f"{where} {state}, and is lawful only until {lawful_until}{cause}. {remedy}"
                yield self._reason("gap_due_soon", "tests", message, ends)
        overdue = [true_span(gap) for gap in entry.gaps if gap.overdue]
        for span in self._lawful.skipped_twice():
            if not any(start <= span[0] and span[1] <= end for start, end in overdue):
                ends = self._history.now.numbering.ends_of(*span)
                message = (
                    f"The last two tests both left out {naming.place(self._name, '', '', ends)}. Test that stretch, "
                    "or correct the mileposts of the runs or of the segment."
                )
                yield self._reason("skipped_twice", "tests", message + equation_hint(self._history, span), ends)

    def _lawful_until(self, gap: UntestedGap) -> date:
        if not gap.protected or self._entry.rule_status == "not_applicable":
            return gap.rule_due_date or date.max
        return max(gap.protected_until or date.max, gap.rule_due_date or date.min)

    def _about_targets(self) -> Reasons:
        entry, period = self._entry, self._entry.last_period
        if entry.report_by and self._as_of <= entry.report_by:
            message = (
                f"{self._name} had {naming.counted(period.service_failures, 'service failure')} in the 12 months to "
                f"{period.to_date}, and {entry.target_paragraph} allows {period.allowed_failures}. "
                f"Report the missed target by {entry.report_by}."
            )
            yield self._reason("target_missed", None, message)
        so_far = entry.year_so_far
        if so_far.allowed_failures is not None and so_far.service_failures > so_far.allowed_failures:
            message = (
                f"{self._name} has already had {naming.counted(so_far.service_failures, 'service failure')} in the 12 "
                f"months to {so_far.to_date}, and its target allows {so_far.allowed_failures}. Replace the rail that "
                "failed, or prepare to report the missed target."
            )
            yield self._reason("target_exceeded", None, message)

    def _about_missing_facts(self) -> Reasons:
        entry, rule, traffic = self._entry, self._lawful.rule, self._history.now.traffic
        if rule is None:
            cause = (
                f"has the class {entry.track_class}, which the rules in use lack"
                if entry.track_class
                else "has no class"
            )
            message = f"{self._name} {cause}, so it cannot be judged. Give its track class in the segments."
            yield self._reason("no_track_class", "segments", message)
        elif rule.limits_tonnage and entry.annual_mgt is None:
            message = (
                f"{self._name} has no tonnage, and {rule.paragraph} limits the tonnage between tests. "
                "Import its tonnage, or give its MGT a year in the segments."
            )
            yield self._reason("no_tonnage", "tonnage", message)
        elif rule.limits_tonnage and traffic and traffic.stated_annual_mgt is None:
            through = month_end(traffic.months[-1])
            if self._network.as_of - through > _STALE_TONNAGE_DAYS:
                message = (
                    f"The tonnage of {self._name} ends on {date_of(through)}, too long ago to go by. "
                    "Import its later tonnage, or give its MGT a year in the segments."
                )
                yield self._reason("no_tonnage", "tonnage", message)

    def _about_kind_of_traffic(self) -> Reasons:
        """A blank is a reason only when the other reading of it would call for action."""
        entry = self._entry
        if strictest := strictest_requirement(self._network, self._history):
            day, own = self._lawful.last_lawful_day(strictest), entry.rule_due_date or date.max
            due_sooner = day is not None and date_of(day) < own and date_of(day) <= self._soon
            if due_sooner or self._would_miss(strictest.service_failure_target):
                message = (
                    f"The records do not say whether {self._name} carries passenger trains or hazardous materials. "
                    f"If it does, {'its test is due or late' if due_sooner else 'it missed its service failure target'}"
                    ". Give both in the segments."
                )
                yield self._reason("traffic_kind_unknown", "segments", message)

    def _about_low_tonnage(self) -> Reasons:
        """Tonnage that looks too low is a reason only when the usual tonnage would be over the limit."""
        entry, rule, now = self._entry, self._lawful.rule, self._history.now
        if not (rule and rule.cap_mgt and now.traffic and now.stretches and entry.last_test_start):
            return
        stated_mgt, start, as_of = now.traffic.stated_annual_mgt, day_of(entry.last_test_start), self._network.as_of
        usual_mgt = now.stretches.usual_mgt_between(start, as_of, stated_mgt, restated=now.first_day > start)
        if usual_mgt is None or usual_mgt <= rule.cap_mgt or entry.rule_status == "breach":
            return
        by_stated = (stated_mgt or 0) * (as_of - start) / DAYS_PER_YEAR > rule.cap_mgt
        usual = f"its stated {stated_mgt:g} MGT a year" if by_stated else "its usual traffic"
        message = (
            f"Since its last test, the tonnage of {self._name} is low or missing for some month, carrier or stretch. "
            f"At {usual} it would have carried about {usual_mgt:.0f} MGT, which is over the limit. Import what is "
            "missing. If traffic really fell, give 0 for a carrier that stopped, and add a segment row with the "
            "new MGT a year, effective from the day when it fell."
        )
        yield self._reason("tonnage_below_stated" if by_stated else "tonnage_unusually_low", "tonnage", message)

    def _would_miss(self, target: float | None) -> bool:
        """Whether the last period, while it can still be reported, would have missed this stricter target."""
        rules, period = self._network.policy.rules, self._entry.last_period
        if target is None or rules.missed_target_report is None or self._entry.report_by:
            return False
        reportable = self._network.as_of <= day_of(period.to_date) + rules.missed_target_report.within_days
        return reportable and period.service_failures > rules.failures_allowed(target, self._entry.track_miles)


def defect_reasons(defect: OpenDefect, soon: date) -> Reasons:
    """What is wrong about one open defect. A deadline up to the day `soon` is near."""
    name, deadline = naming.sentence(naming.defect_name(defect)), _DEADLINES[defect.deadline_for]
    about = defect.model_dump(include={"segment_id", "line", "track"})
    about |= stretch_fields(as_ends(post_of(defect))) | {"defect_id": defect.defect_id or None}

    def reason(code: str, table: str, message: str) -> VerdictReason:
        return VerdictReason.of(code, message, table=table, record_date=defect.found_on, **about)

    late = f" {deadline} {'were' if defect.deadline_for == 'joint_bars' else 'was'} due by {defect.deadline}."
    remedy = f"{defect.required} Record each action, and the repair."
    if defect.urgent:
        notes = naming.notes_named(defect.in_effect)
        yield reason("defect_urgent", "actions", f"{name} is open under {notes}.{late * defect.overdue} {remedy}")
    elif defect.overdue:
        yield reason("defect_overdue", "actions", f"{name} is overdue.{late} {remedy}")
    elif defect.deadline and defect.deadline <= soon and not defect.advice_only:
        sooner = f"{naming.lower_speed(defect)}, and " * defect.slows_before_its_deadline()
        needs = f"{name} needs {sooner}{deadline.lower()} by {defect.deadline}."
        yield reason("defect_due_soon", "actions", f"{needs} {remedy}")
    elif defect.lower_speed_from and defect.lower_speed_from - timedelta(1) <= soon:
        yield reason("defect_due_soon", "actions", f"{name} needs a lower speed soon. {remedy}")
    elif defect.restricts_speed and not defect.advice_only:
        yield reason("speed_restricted", "actions", f"{name} restricts speed until it is repaired. {remedy}")
    if defect.problem:
        advice = "Correct its record, or have a designated person judge it and record its repair."
        yield reason("remedy_unknown", "defects", f"{name} is open. {defect.problem} {advice}")
    elif (
        defect.found_by == "service"
        and defect.broken is None
        and (defect.size_pct or defect.length_in)
        and not defect.supervised
    ):
        message = f"{name} was found in service, and its record does not say whether the rail is broken."
        yield reason(
            "broken_unknown", "defects", f"{message} If it is, a stricter remedy applies. Say which in its record."
        )
    if defect.size_in_doubt_pct:
        advice = "Correct that size, or have a designated person judge it and record its repair."
        yield reason("size_in_doubt", "defects", f"{name} is open. {defect.size_doubt()} {advice}")
    if defect.segment_id is None:
        message = f"{name} is open, and lies on no segment."
        advice = "Correct its line, track or milepost, add a segment for that track, or record its repair."
        yield reason("defect_on_no_segment", "defects", f"{message} {advice}")
