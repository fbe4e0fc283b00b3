"""Counting the lines of Python that work runs, which unlike its time is the same on any machine."""

import sys


def lines_run(work, within="cadfallback"):
    """Counts the lines, and the turns of comprehensions, run in modules under that package."""
    count = 0

    def count_line(frame, event, argument):
        nonlocal count
        count += event == "line"
        return count_line

    def enter(frame, event, argument):
        return count_line if frame.f_globals.get("__name__", "").startswith(within) else None

    before = sys.gettrace()
    sys.settrace(enter)
    try:
        work()
    finally:
        sys.settrace(before)
    return count
