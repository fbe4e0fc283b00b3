"""A readiness check: what it works with, what it finds, and what all of them come to."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple, Protocol

from cadfallback.agency.agency import Settings
from cadfallback.agency.rules import readiness_rules
from cadfallback.clock import DAY_MS, Instant, date_text, local
from cadfallback.dispatch.context import Context
from cadfallback.log.event import Subject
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
    """Sorts the checks, the most pressing first. One that passes needs no remedy."""
    ranked = sorted(checks, key=lambda check: list(CheckState).index(check.state))
    return [one._replace(remedy="") if one.state is CheckState.PASS else one for one in ranked]


def is_ready(checks: Iterable[ReadinessCheck]) -> bool | None:
    """Whether no check fails. None where none failed, but not everything was checked."""
    states = {check.state for check in checks}
    return False if CheckState.FAIL in states else None if CheckState.UNKNOWN in states else True


def summary_of(checks: Sequence[ReadinessCheck]) -> str:
    """Sums the checks up, as in `Not ready: 2 failures, 1 piece of advice.`"""
    count = {state: sum(check.state is state for check in checks) for state in CheckState}
    parts = {
        CheckState.FAIL: counted(count[CheckState.FAIL], "failure"),
        CheckState.UNKNOWN: f"{count[CheckState.UNKNOWN]} not checked",
        CheckState.ADVICE: counted(count[CheckState.ADVICE], "piece of advice", "pieces of advice"),
        CheckState.PASS: f"{count[CheckState.PASS]} passed",
    }
    verdict = {True: "Ready", False: "Not ready", None: "No failure so far"}[is_ready(checks)]
    return f"{verdict}: {', '.join(text for state, text in parts.items() if count[state])}."


class PeerContactTime(Protocol):
    """When a position was last heard over the network, and how far ahead its clock was."""

    @property
    def at(self) -> Instant: ...

    @property
    def ahead_ms(self) -> int: ...


class Deadline(NamedTuple):
    state: CheckState = CheckState.PASS
    due_on: date | None = None
    text: str = ""
    """A sentence with a space before it, or nothing."""


class Inspection:
    def __init__(self, context: Context, heard: Mapping[str, PeerContactTime]) -> None:
        self.agency, self.context = context.agency, context
        self.heard = heard
        """By the key of the position."""
        self.rules = readiness_rules(self.agency)
        self.now, self._zone = self.context.now(), self.agency.zone
        self.today = self.day_of(self.now)

    def day_of(self, at: Instant) -> date:
        return local(at, self._zone).date()

    def has_come(self, at: Instant) -> bool:
        """Whether that time has come.

        What a clock far ahead has dated must not pass for fresh for years.
        """
        return at <= self.now + DAY_MS

    def latest(self, instants: Iterable[Instant | None]) -> Instant | None:
        return max((at for at in instants if at and self.has_come(at)), default=None)

    @property
    def founded_at(self) -> Instant:
        return self.first_known(Subject(False, Settings.topic, ""))

    def first_known(self, subject: Subject) -> Instant:
        events = self.agency.log.journal.history(subject).events
        return min((self.now, *(event.entered_at for event in events)))

    def when(self, at: Instant) -> str:
        """Words a day, as `today`, `yesterday`, `on 12/01/2026, 20 days ago`."""
        days = (self.today - (day := self.day_of(at))).days
        if days <= 1:
            return "yesterday" if days == 1 else "today"
        return f"on {date_text(day)}, {counted(days, 'day')} ago"

    def deadline(self, last: Instant, days: int) -> Deadline:
        """Gives the deadline of what must be done again within so many days.

        With 0 there is none.
        """
        if not days:
            return Deadline()
        day = self.day_of(last)
        due_on = day + timedelta(min(days, (date.max - day).days))
        left = (due_on - self.today).days
        if left < 0:
            return Deadline(CheckState.FAIL, due_on, f" It was due by {date_text(due_on)}.")
        # A weekly test would otherwise always be coming up.
        is_near = left <= min(self.rules.notice_days, days // 4)
        return Deadline(
            CheckState.ADVICE if is_near else CheckState.PASS,
            due_on,
            f" Due by {date_text(due_on)}.",
        )

    def age_limit(self, last: Instant, days: int) -> Deadline:
        """Gives the deadline of something that grows old."""
        state, due_on, _ = self.deadline(last, days)
        if state is CheckState.FAIL:
            return Deadline(state, due_on, f" The limit is {counted(days, 'day')}.")
        return Deadline(state, due_on, f" Good until {date_text(due_on)}." if due_on else "")


Checker = Callable[[Inspection], Iterable[ReadinessCheck]]
