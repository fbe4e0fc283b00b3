"""What a check finds, and what all of them come to."""

from collections.abc import Iterable, Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from cadfallback.wording import counted


class CheckState(StrEnum):
    """The most pressing first."""

    FAIL = "fail"
    """Something is missing, damaged or overdue."""
    UNKNOWN = "unknown"
    """It could not be checked."""
    ADVICE = "advice"
    """Worth doing, and no bar to being ready."""
    PASS = "pass"


class ReadinessCheck(NamedTuple):
    key: str
    """Scripts go by it: add new ones, and rename none."""
    title: str
    """It names nobody, since it is remembered outside the store."""
    state: CheckState
    text: str
    remedy: str = ""
    due_on: date | None = None
    """After this day it fails by itself."""
    subject: str = ""
    """Which one, where a key has a check for each: a position's code, a partner."""


def in_order(checks: Iterable[ReadinessCheck]) -> list[ReadinessCheck]:
    """The most pressing first. One that passes needs no remedy."""
    ranked = sorted(checks, key=lambda check: list(CheckState).index(check.state))
    return [one._replace(remedy="") if one.state is CheckState.PASS else one for one in ranked]


def is_ready(checks: Iterable[ReadinessCheck]) -> bool | None:
    """None where nothing failed, but not everything was checked."""
    states = {check.state for check in checks}
    return False if CheckState.FAIL in states else None if CheckState.UNKNOWN in states else True


def summary_of(checks: Sequence[ReadinessCheck]) -> str:
    """`Not ready: 2 failures, 1 piece of advice.`"""
    count = {state: sum(check.state is state for check in checks) for state in CheckState}
    parts = {
        CheckState.FAIL: counted(count[CheckState.FAIL], "failure"),
        CheckState.UNKNOWN: f"{count[CheckState.UNKNOWN]} not checked",
        CheckState.ADVICE: counted(count[CheckState.ADVICE], "piece of advice", "pieces of advice"),
        CheckState.PASS: f"{count[CheckState.PASS]} passed",
    }
    verdict = {True: "Ready", False: "Not ready", None: "No failure so far"}[is_ready(checks)]
    return f"{verdict}: {', '.join(text for state, text in parts.items() if count[state])}."
