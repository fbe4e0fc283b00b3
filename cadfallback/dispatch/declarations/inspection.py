"""What every check works with: the real records, the limits, and today's date."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple, Protocol

from cadfallback.agency.agency import Settings
from cadfallback.agency.rules import readiness_rules
from cadfallback.clock import DAY_MS, Instant, date_text, local
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.declarations.check import CheckState, ReadinessCheck
from cadfallback.log.event import Subject
from cadfallback.wording import counted


class LastHeard(Protocol):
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
    def __init__(self, context: Context, heard: Mapping[str, LastHeard]) -> None:
        self.agency, self.context = context.agency, context
        self.heard = heard
        """By the key of the position."""
        self.rules = readiness_rules(self.agency)
        self.now, self._zone = self.context.now(), self.agency.zone
        self.today = self.day_of(self.now)

    def day_of(self, at: Instant) -> date:
        return local(at, self._zone).date()

    def has_come(self, at: Instant) -> bool:
        """What a clock far ahead has dated must not pass for fresh for years."""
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
        """`today`, `yesterday`, `on 12/01/2026, 20 days ago`."""
        days = (self.today - (day := self.day_of(at))).days
        if days <= 1:
            return "yesterday" if days == 1 else "today"
        return f"on {date_text(day)}, {counted(days, 'day')} ago"

    def deadline(self, last: Instant, days: int) -> Deadline:
        """For what must be done again within so many days. With 0 there is none."""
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
        """The same, for what grows old."""
        state, due_on, _ = self.deadline(last, days)
        if state is CheckState.FAIL:
            return Deadline(state, due_on, f" The limit is {counted(days, 'day')}.")
        return Deadline(state, due_on, f" Good until {date_text(due_on)}." if due_on else "")


Checker = Callable[[Inspection], Iterable[ReadinessCheck]]
