"""Runs many seeds and prints their totals: python -m tests.simulator --seeds 10000"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby

from tests.simulator.run import attempt_seed

_SEEDS_PER_REPORT = 500


def main(arguments=None):
    options = _parser().parse_args(arguments)
    seeds = range(options.first, options.first + options.seeds)
    totals, failed, began = Counter(), [], time.monotonic()
    for done, (seed, counts, complaint) in enumerate(_attempts(seeds, options), start=1):
        totals.update(counts)
        if complaint:
            failed.append(seed)
            print(complaint, flush=True)
        if done % _SEEDS_PER_REPORT == 0:
            print(f"{done:,} seeds run, {len(failed):,} failed", file=sys.stderr, flush=True)
    _print_totals(totals)
    print(f"Seeds {seeds[0]} to {seeds[-1]}, in {time.monotonic() - began:,.0f} s:", end=" ")
    print(f"{len(seeds) - len(failed):,} passed, {len(failed):,} failed", *failed)
    return 1 if failed else 0


def _parser():
    parser = argparse.ArgumentParser(prog="python -m tests.simulator", description=__doc__)
    parser.add_argument("--seeds", type=_positive, default=100, help="how many to run")
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--jobs", type=_positive, default=1, help="how many processes to use")
    parser.add_argument("--dir", help="where to keep the stores; a RAM disk is quickest")
    return parser


def _positive(text):
    if (number := int(text)) < 1:
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return number


def _attempts(seeds, options):
    attempt = partial(attempt_seed, directory=options.dir, is_alone=len(seeds) == 1)
    if options.jobs == 1:
        yield from map(attempt, seeds)
    else:
        with ProcessPoolExecutor(options.jobs) as pool:
            yield from pool.map(attempt, seeds, chunksize=10)


def _print_totals(totals):
    for heading, rows in groupby(sorted(totals.items()), key=lambda row: row[0][0]):
        print(heading.capitalize())
        for (_, name), count in rows:
            print(f"  {count:>12,}  {name}")


if __name__ == "__main__":
    sys.exit(main())
