"""A long run of the state machine."""

import argparse

from tests.board_rules.machine import run_machine


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.board_rules", description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(arguments)
    for name, count in sorted(run_machine(options.runs, options.seed).items()):
        print(f"{count:>9,}  {name}")
    print("No rule was broken.")


if __name__ == "__main__":
    main()
