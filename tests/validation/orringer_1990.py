"""Our values for Orringer 1990, recomputed by the oracles. Each function yields (table or figure, what, value)."""

from statistics import fmean

from tests.oracles import chart_1990 as plain
from tests.oracles.adaptive_life import baseline_ratio, life
from tests.oracles.detail_fracture import stepped


def formation():
    yield "eq. 1", "First percentile life of mixed freight, MGT", plain.percentile_life(1, 3, 2000)
    for what, levels, benefit in (
        ("1,000 cycles of ±50 ksi", [(50, -50, 1000)], 0),
        ("the same and 100 of ±70", [(50, -50, 1000), (70, -70, 100)], 0),
        ("1,000 of 60 ± 35, as ±70", [(95, 25, 1000)], 0),
        ("1,000 of -30 ± 50, with no benefit", [(20, -80, 1000)], 0),
        ("1,000 of -30 ± 57.5, with benefit to 0.15, as ±50", [(27.5, -87.5, 1000)], 0.15),
        ("1,000 of -30 ± 62.5, with unlimited benefit, as ±50", [(32.5, -92.5, 1000)], 1),
    ):
        mgt = plain.miner_life(levels, sn_line=((90, 1e4), (30, 1e7)), ultimate=120, benefit=benefit)
        yield "eq. 2, Fig. 5", f"Life of a synthetic steel, MGT: {what}", mgt


def detection():
    for number, chance in enumerate(plain.range_chances(), 1):
        yield "Table 7", f"Chance of detection in size range {number}", chance
    for age in (105, 505):
        yield "eq. 11", f"Net efficiency at a rail age of {age} MGT", plain.net_efficiency(age)
    for mgt in (40, 50):
        for interval in (10, 15, 20, 25, 30, 40):
            what = f"Service per detected defect every {interval} MGT, physical model, {mgt} MGT life"
            yield "Table 7, eqs. 12 and 13", what, plain.service_per_detected(interval, mgt)


def chart():
    yield "eq. 16, Fig. 17", "Ideal interval for mixed freight at 400 MGT", plain.ideal_interval(400, 2000)
    for traffic, scale, last in (("mixed freight", 2000, 1080), ("heavy haul", 1000, 400)):
        for part, first in (("middles", 10), ("ends", 20)):
            how = f"{traffic}, using the formation rate at the intervals' {part}"
            mean = fmean(plain.service_per_test(20, age, scale) for age in range(first, last + 1, 20))
            yield "Fig. 19", f"Service defects per mile per test, every 20 MGT: {how}", mean
    examples = {23: (35, 34, 1, 14, 5), 24: (30, 12, 1, 36, 15), 25: (10, 14, 1, 2, 0), 26: (60, 50, 2, 20, 19)}
    for figure, counts in examples.items():
        master, adjusted = plain.master_and_adjusted(*counts)
        yield f"Fig. {figure}", "Master interval, MGT", master
        yield f"Fig. {figure}", "Adjusted interval, MGT", adjusted


def _cold_ratio(interval, closing_mgt):  # eq. 20, at 60 MGT a year
    if 0.2 * 60 <= closing_mgt % 60 < 0.9 * 60:
        return baseline_ratio(interval, closing_mgt)
    return max(0, 0.03 * (interval - 4)) if interval < 20 else 0.48 + 0.05 * (interval - 20)


def studies():
    usual = (273, 3, 1420, 0)
    for figure, title, rails, last, ratio in (  # section 4.1 and Table 8
        (27, "Mixed freight", [(273, 3, 2000, 0)], 1160, baseline_ratio),
        (28, "Heavy haul", [(273, 3, 1280, 0)], 600, lambda interval, _: max(0, 0.0175 * (interval - 8))),
        (29, "High density", [usual], 840, baseline_ratio),
        (30, "A weak fifth of the rails", [(51, 3, 710, 0)], 840, baseline_ratio),
        (31, "Better rail", [(273, 3.3, 1420, 0)], 840, baseline_ratio),
        (32, "Worse rail", [(273, 2.7, 1420, 0)], 840, baseline_ratio),
        (33, "A severe maintenance problem", [usual, (90, 3, 40, 542)], 840, baseline_ratio),
        (34, "Severe cold weather", [usual], 840, _cold_ratio),
        (35, "Better test equipment", [usual], 840, lambda interval, _: max(0, 0.011 * (interval - 10))),
    ):
        where, (_, lengths, service, _) = f"Fig. {figure}", zip(*life(rails, last, ratio=ratio), strict=True)
        yield where, f"{title}: mean interval, MGT", fmean(lengths)
        yield where, f"{title}: service defects per mile per test", fmean(service)
        yield where, f"{title}: service defects per mile in the worst interval", max(service)
        yield where, f"{title}: tests", len(lengths) + 1


def detail_fractures():
    steps = 40  # enough for 0.1%, and the cases allow 0.5%
    for what, inputs in {
        "the defaults": {},
        "at the neutral temperature": {"below_neutral_f": 0},
        **{f"{cold} F below neutral": {"below_neutral_f": cold} for cold in (60, 110)},
        **{f"{degrees} degree curve": {"curve_deg": degrees} for degrees in (4, 8)},
        **{f"modulus of {ksi} ksi": {"modulus_ksi": ksi} for ksi in (1, 10)},
        "residual stress of 30 ksi": {"residual_ksi": 30},
        "115RE": {"section": "115RE"},
        "dynamics of 3": {"dynamics": 3},
        "10-ton axles, which the report lists under the shortest life": {"axle_tons": 10},
        "39-ton axles, which the report lists under the longest life": {"axle_tons": 39},
    }.items():
        for name, value in zip(("life", "critical size", "safe life"), stepped(**inputs, steps=steps), strict=True):
            yield "Our model after 2.1.2", f"Detail fracture's {name}: {what}", value
    for rail, observed, inputs in (
        (1, 33, {"start_pct": 12}),
        (3, 53, {"start_pct": 11, "end_pct": 61}),
        (4, 53, {"section": "132RE", "start_pct": 13, "end_pct": 46}),
    ):
        for cold in (0, 14):
            what = f"Our life of FAST rail {rail} at {cold} F below neutral; NOT the observed {observed}"
            yield "Table 4", what, stepped(axle_tons=33, below_neutral_f=cold, **inputs, steps=steps)[0]
    mgt, *_ = stepped("115RE", axle_tons=33, curve_deg=4, start_pct=0.5, end_pct=11, steps=steps)
    yield "Table 4", "Our life of the flaw in the 1980 FAST derailment; NOT the observed 7 to 10", mgt
    mgt, *_ = stepped("140RE", curve_deg=5.5, end_pct=70, steps=steps)
    yield "Table 4", "Our life of a flaw in B&LE's curves; NOT the observed 15 or less", mgt
