"""The glossary, which the web app shows and `make docs` writes to docs/glossary.md."""

GLOSSARY: dict[str, dict[str, str]] = {
    "Track and traffic": {
        "Network": "One railroad's records, settings and plans, stored under a name.",
        "Segment": "A length of one track that is scheduled and judged as a unit, usually 20 to 50 miles.",
        "Stretch": "Any length of track between two mileposts. It may be part of a segment or span several.",
        "Track class": "The category of a track under the rules. It sets the top speed and how often to test.",
        "MGT": "Million gross tons: the weight of the trains that have passed, in millions of short tons.",
        "Carrier": "A railroad whose trains use the track: its owner, or a tenant. Their tonnage adds up.",
        "Rail age": "The MGT that a rail has carried since it was new.",
        "Relay": "The replacement of one or both rails along a stretch.",
    },
    "Defects and breaks": {
        "Defect": "An internal crack or other flaw in a rail.",
        "Detected defect": "A defect that an internal rail test found.",
        "Service defect": "A defect found in any other way: because the rail broke, or by a signal or an inspector.",
        "Break": (
            "A rail that has parted; also called a broken rail. The models forecast breaks: defects that grow to "
            "full size before a test finds them. They take a network's service defects as its record of breaks."
        ),
        "Service failure": (
            "A broken rail that counts against the federal target, because its cause was a compound fissure, a "
            "transverse fissure, a detail fracture or a vertical split head (49 CFR 213.237(j)(3))."
        ),
        "Suspect": "A place where a test car indicated a defect. It is no defect until it is verified in the field.",
        "Plug": "The length of rail that replaces a defective one. A used plug must soon be tested again.",
        "Open defect": "A defect that is still in the track: neither repaired nor taken out by a relay.",
        "%HA": "The size of a transverse defect, in percent of the cross-sectional area of the rail head.",
        "Growth life": "The MGT in which a defect grows from the start of its growth curve to a break.",
        "Formation curve": "The Weibull curve that gives the rate at which defects form in rail of each age.",
        "Detection curve": "The chance that one test finds a defect, by the size of the defect.",
        "Cluster": "A stretch with more defects than chance explains. A recurring cluster has them year after year.",
    },
    "Tests and dates": {
        "Run": "One row of the tests table: a stretch that a test car covered on one day.",
        "Test": "An internal rail test of a whole segment: runs within 30 days that together cover nearly all of it.",
        "Gap": "Also called an untested stretch: one that the last test left out, or whose run was invalid.",
        "Interval": "The tonnage, or the time, from one test to the next.",
        "Scheduling chart": (
            "The method of Orringer 1990 that sets the next interval from the defects of recent tests. "
            "Nothing else is called a chart: a picture of figures is a plot."
        ),
        "Schedule": "What sets a network's due dates: the scheduling chart, the least cost, a budget, or the target.",
        "Risk model": "The rates, lives, season and curve effects that are fitted to a network's own records.",
        "Prior": "What the risk model assumes of a figure before any record, and falls back on if they say little.",
        "Steady year": "A long-run average year, at the next 12 months' traffic and rates of defects.",
        "Partial test": "Runs that cover too little of a segment to count as a test.",
        "Window": "The recent tests, covering about a year, from which the scheduling chart is read.",
        "Due date": "The day by which the plan advises the next test. It is never after the last lawful day.",
        "Last lawful day": "The last day on which the next test still meets the rules. Lists say Lawful until.",
        "Track diagram": "The picture of runs, defects and gaps by milepost and date.",
    },
    "Test cars": {
        "Itinerary": "Which car tests each segment, on which days, and how it gets there.",
        "Leg": "One move of a car, on one line and one date: a test or travel.",
        "Car day": "One whole working day of one car.",
        "Mile-day": "One mile of track that is one day late.",
        "Junction": "A named place on a line. Lines that name the same junction meet there.",
        "Pin": "A coming test whose car and first day are fixed.",
        "Frozen days": "The coming days of an itinerary, which change only if the rule or a lost car forces it.",
        "Trial": "An itinerary that prices a change. Nothing is stored until it is accepted.",
    },
    "Verdicts": {
        "Verdict": "One word for what a segment or a network needs, from the worst of its reasons.",
        "Act now": "Something is overdue or unsafe.",
        "Check records": "The records cannot show that all is well. Each reason says what to record or correct.",
        "Due soon": "A test or a deadline is near, or an open defect restricts speed.",
        "Clear": "There is no reason for any of the other three.",
        "Violation": "One time that the rules were broken, whether or not it has been put right since.",
    },
    "Rules": {
        "Rule set": "The rules that a network is judged by. The default is the federal one, 49 CFR part 213.",
        "Rule book": "A railroad's own figures, in the format of the federal rule set.",
        "Breach": "The state of a segment that has gone longer without a test than the rules allow.",
        "Target": "The most service failures per mile in 12 months that the rules allow on a segment.",
        "Remedy": "What the rules require for a found defect: a speed limit, joint bars, inspections or a watch.",
        "Note": "A lettered remedy in the remedial table of 49 CFR 213.113(c), such as note C.",
        "Joint bars": "Steel bars bolted on both sides of a rail at a defect. A defect that has them is barred.",
        "Slow order": "A temporary speed limit on a stretch. At 25 mph or less it protects a gap, which stays listed.",
    },
    "The service": {
        "Record": "One row of a network's tables, such as a run, a defect or a month's tonnage.",
        "Void": "Withdrawn. A void record stays in the history, is left out of plans, and can be restored.",
        "Revision": "A number that rises with each change to a record, or to any of a network's records.",
        "Plan": "A network's due dates, open defects, forecast and costs on one date.",
        "Automatic plan": "One that a network makes by itself between nightly plans, as after a change to its records.",
        "Stale": "Said of a plan that may be out of date, for example because the records have changed since.",
        "Back-test": "Forecasting each past year from the records before it, to see how well the forecast does.",
        "Calculation": "A question that is answered at once, without stored records.",
        "Simulation": "A Monte Carlo question, which runs as a job.",
        "Job": "Work that runs in the background: a simulation, or a network job such as a plan.",
        "Replicate": "One independent repetition of a simulation. A shard is the batch that one worker computes.",
        "Idempotency key": "A value sent with a request, so that a retry of it is not carried out twice.",
        "Synthetic": "Made up by a program, and not from any real railroad.",
    },
}


def glossary_markdown() -> str:
    lines = ["# Glossary", "", "Each of these words means one thing, in this manual, in the API and on the pages."]
    for subject, terms in GLOSSARY.items():
        lines += ["", f"## {subject}", "", "| Term | Meaning |", "|---|---|"]
        lines += [f"| {term} | {meaning} |" for term, meaning in terms.items()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(glossary_markdown(), end="")
