"""The evidence for renewal and for the scorecard. Its tables are in docs/renewal.md and docs/vendors.md.

python -m tests.decisions [RAILROADS]
"""

import sys
from multiprocessing import Pool

import numpy as np

from scenarios.renewal.make import make_renewal
from scenarios.renewal.schema import RenewalRequest
from scenarios.scorecard.make import make_scorecard
from scenarios.scorecard.schema import ScorecardRequest
from tests.decisions.planted import CELL_MILES, PatchyRailroad, VendedRailroad, source_of

SEGMENTS, MILES, YEARS = 40, 20, 10
SHARINGS = ("at random", "B has the old rail", "B has the winters", "B took over")


def renewal_shares(seed, factors=(4, 15), share=0.5):
    """The true breaks that our choice avoids, and that the miles with most defects do, over those of the best cells."""
    railroad = PatchyRailroad(SEGMENTS, seed, factors, share)
    records, truth = railroad.past(seed), railroad.true_breaks(YEARS)
    answer = make_renewal(RenewalRequest(miles=MILES, horizon_years=YEARS), source_of(records))
    ours = 0.0
    for each in answer.stretches:
        cells = slice(round(each.from_mp / CELL_MILES), round(each.to_mp / CELL_MILES))
        ours += truth[int(each.segment_id[1:])][cells].sum() * (1 if each.rail == "both" else 0.5)
    miles = []
    for at, cells in enumerate(truth):
        counts = np.bincount(records.defects.milepost[records.defects.line == f"S{at:03}"].astype(int), minlength=60)
        miles += [(counts[mile], cells[10 * mile : 10 * mile + 10].sum()) for mile in range(len(cells) // 10)]
    by_count = sum(avoided for _, avoided in sorted(miles, key=lambda mile: -mile[0])[:MILES])
    best = np.sort(np.concatenate(truth))[-round(MILES / CELL_MILES) :].sum()
    return ours / best, by_count / best, answer.totals.breaks_avoided.mean / ours


def vendor_b(seed, skill, sharing):
    """Whether B is told from A, its estimated ratio to A, and whether the interval of that holds the truth."""
    card = make_scorecard(ScorecardRequest(), source_of(VendedRailroad(SEGMENTS, seed, skill, sharing).past(seed)))
    ratio, power = card.rows[1].detection_over_best, 1 if card.rows[1].name == "B" else -1
    return not card.rows[1].cannot_be_told_from, ratio.mean**power, ratio.low <= skill**power <= ratio.high


def main(railroads):
    with Pool() as pool:
        for factors, share in (((4, 15), 0.5), ((2, 5), 0.5), ((1, 1), 0)):
            found = np.array(pool.starmap(renewal_shares, [(seed, factors, share) for seed in range(railroads // 5)]))
            print("renewal", factors, "mean", found.mean(axis=0).round(2), "least", found.min(axis=0).round(2))
        for skill, count in ((1, railroads), (0.6, railroads // 2)):
            for sharing in SHARINGS:
                told, ratio, held = np.array(
                    pool.starmap(vendor_b, [(seed, skill, sharing) for seed in range(count)])
                ).T
                print(
                    f"skill {skill}, {sharing}: told apart {told.mean():.0%} of {count}, ratio {ratio.mean():.2f} "
                    f"(spread {ratio.std():.2f}), interval holds the truth {held.mean():.0%}"
                )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
