"""Check the properties on many railroads: `python -m tests.properties 10000`. It exits with 1 if any fails."""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.properties.checks import PROPERTIES
from tests.properties.planning import Batch
from tests.properties.railroads import BATCH


def check(names, number):
    batch = Batch.numbered(number)
    return [f"{name}, batch {number}: {fault}" for name in names for fault in PROPERTIES[name](batch)]


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.properties", description=__doc__)
    parser.add_argument("railroads", type=int, help=f"how many to check, in whole batches of {BATCH}")
    parser.add_argument("--first", type=int, default=0, help="the first seed; a railroad's line is L and its seed")
    parser.add_argument("--only", choices=PROPERTIES, nargs="+", default=list(PROPERTIES))
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    options = parser.parse_args()
    numbers = range(options.first // BATCH, -(-(options.first + options.railroads) // BATCH))
    started, found = time.monotonic(), 0
    with ProcessPoolExecutor(options.processes) as pool:
        for done, faults in enumerate(pool.map(partial(check, options.only), numbers), start=1):
            found += len(faults)
            progress = f"{done * BATCH} railroads, {found} faults, {time.monotonic() - started:.0f} s"
            if faults or done % 10 == 0 or done == len(numbers):
                print(*faults, progress, sep="\n", flush=True)
    return int(found > 0)


if __name__ == "__main__":
    sys.exit(main())
