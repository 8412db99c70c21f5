"""A plain day-by-day reading of the deadlines of 49 CFR 213.113(c). It imports nothing from the product."""

from datetime import date, timedelta

from tests.oracles.federal_rule import is_broken, relaid_on, row_in_force

TRANSVERSE = {"transverse_fissure", "detail_fracture", "engine_burn_fracture", "defective_weld"}
LENGTHWISE = {"horizontal_split_head", "vertical_split_head", "split_web", "piped_rail", "head_web_separation"}
DAYS = {"A2": 1, "C": 10, "D": 7, "F": 90, "G": 30}
CLASS_MPH = {"1": (10, 15), "2": (25, 30)}  # freight, passenger; the other classes are faster than any limit here


def dated_note(kind, size_pct, length_in):
    """The note of the remedial table that sets a deadline for this defect, if any does."""
    if kind in TRANSVERSE:
        return "C" if 5 <= size_pct < 25 else "D" if 25 <= size_pct < 60 else "A2" if 60 <= size_pct < 100 else None
    if kind == "compound_fissure":
        return "A2" if 70 <= size_pct < 100 else None
    if kind in LENGTHWISE or kind == "defective_weld_longitudinal":
        return "F" if 1 < length_in <= 2 else "G" if 2 < length_in <= 4 else None
    if kind == "bolt_hole_crack":
        return "F" if 0.5 < length_in <= 1 else "G" if 1 < length_in <= 1.5 else None
    if kind == "broken_base":
        return "D" if 1 < length_in <= 6 else None
    return "C" if kind == "damaged_rail" else None


def late_days(defect, line):
    """The days on which a defect was past the date for its bars or reinspection, and trains were not slowed for it."""
    if is_broken(defect):
        return set()
    actions = sorted(
        (row for row in line.tables["actions"] if row["defect_id"] == defect["defect_id"]), key=lambda row: row["date"]
    )
    on_the_line = any(row["from_mp"] <= defect["milepost"] < row["to_mp"] for row in line.tables["segments"])
    relays = relaid_on(defect, line.tables["relays"]) if on_the_line else []
    repairs = [row["date"] for row in actions if row["action"] in ("repaired", "replaced")]
    closings = [defect.get("repaired_date", date.max), *repairs, *relays]
    last = min([line.as_of, *closings])
    late = set()
    for day in (defect["date"] + timedelta(n) for n in range((last - defect["date"]).days + 1)):
        morning, evening = ([row for row in actions if row["date"] <= each] for each in (day - timedelta(1), day))
        for done in (morning, evening) if morning != evening else (morning,):
            note = _overdue_note(defect, done, day)
            # A slow order that is lifted or eased on the day of the work was in force until the work was done.
            worked = done is morning and (morning != evening or day in closings)
            days = (day, day - timedelta(1)) if worked else (day,)
            if note and not any(_is_slow_enough(defect, actions, line, each, note) for each in days):
                late.add(day)
    return late


def _overdue_note(defect, done, day):
    sizes = (max(row.get(size, 0) for row in [defect, *done]) for size in ("size_pct", "length_in"))
    note = dated_note(defect.get("type"), *sizes)
    barred = any(row["action"] == "barred" for row in done)
    if note is None or (barred and note in ("C", "D")):
        return None
    if barred and note == "A2" and defect["type"] in TRANSVERSE:  # bars give these E and H instead
        return None
    inspections = [row["date"] for row in done if row["action"] == "reinspected" and note not in ("C", "D")]
    return note if (day - max([defect["date"], *inspections])).days > DAYS[note] else None


def _is_slow_enough(defect, actions, line, day, note):
    mph = 25 if note in ("F", "G") else 10
    rows = [row_in_force(rows, day) for rows in line.segments.values()]
    track = next((row for row in rows if row["from_mp"] <= defect["milepost"] < row["to_mp"]), {})
    if track.get("track_class") in ("excepted", "6", "7", "8", "9"):  # 213.113 does not bind these
        return True
    speeds = [row["speed_mph"] for row in actions if row["action"] == "slow_order" and row["date"] <= day][-1:]
    speeds += [
        order["speed_mph"]
        for order in line.tables["slow_orders"]
        if track  # an order on no segment is left out, with a warning
        and order["from_mp"] <= defect["milepost"] <= order["to_mp"]
        and order["date"] <= day < order.get("lifted_date", date.max)
    ]
    if track.get("track_class") in CLASS_MPH and note != "A2":  # slow track does not stand in for a daily inspection
        freight, passenger = CLASS_MPH[track["track_class"]]
        speeds.append(passenger if track["passenger"] and mph == 10 else freight)
    return min(speeds, default=999) <= mph
