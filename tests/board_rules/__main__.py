"""A long run of the state machine."""

import argparse

from tests.board_rules.checks import Broken
from tests.board_rules.machine import run_machine
from tests.board_rules.room import shortened


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.board_rules", description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(arguments)
    try:
        counts = run_machine(options.runs, options.seed)
    except Broken as broken:
        shortest = shortened(broken)
        print(shortest, *shortest.story, sep="\n")
        return 1
    for name, count in sorted(counts.items()):
        print(f"{count:>9,}  {name}")
    print("No rule was broken.")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
