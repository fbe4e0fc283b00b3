"""Which calls an export holds. A new way to select is a field, a test and its words."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple, TypeAlias

from cadfallback.agency.entries import DISCIPLINES, list_code
from cadfallback.clock import HOUR_MS, Instant, instant_of, local
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.call_table import ALL_TIME
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Refused
from cadfallback.outages.outage import Outage
from cadfallback.partners.covering import partner_named
from cadfallback.partners.records import RecordsSent, sent_mark
from cadfallback.partners.summary import is_partners_record
from cadfallback.progress import Progress
from cadfallback.typed_times import TypedDate, TypedTime, typed_time
from sync.cad.exports.sent import Audience, SentStates

_Test: TypeAlias = Callable[[Call], bool]


class ExportSelection(NamedTuple):
    """The calls that meet all that is given."""

    outage: Outage | None = None
    start: Instant | None = None
    end: Instant | None = None
    """A call received at this instant belongs to the next span."""
    agency: str = ""
    """A discipline, or the agency of a mutual-aid unit."""
    not_sent: bool = False
    is_for_cards: bool = False
    partner: str = ""
    """The short name of the center that they were taken for, and that the export goes to."""

    @property
    def audience(self) -> Audience:
        return Audience(self.agency, self.is_for_cards)

    @property
    def span(self) -> range:
        start = ALL_TIME.start if self.start is None else self.start
        return range(start, ALL_TIME.stop if self.end is None else self.end)

    @property
    def scope(self) -> tuple[range, list[str]]:
        """Gives a span and activations that hold all of its calls, so that no other is read."""
        if self.outage is None or self.span != ALL_TIME:
            return self.span, []
        return self.outage.span, [one.key for one in self.outage.activations]

    def tests(self, context: Context) -> list[_Test]:
        """Returns the tests that a call that was received in the span must also pass."""
        tests = [_agency_test(context, self.agency)] if self.agency else []
        if self.outage:
            tests += (self.outage.has_call, lambda call: not call.card.routine)
        if self.partner:
            tests.append(_partner_test(context, self.partner, self.not_sent))
        elif self.agency or self.not_sent:
            # These feed our own agencies' systems, which have no use for another center's calls.
            tests.append(lambda call: not call.is_partners_alone)
        if self.not_sent and not self.partner:
            sent = SentStates(context, self.audience)
            tests.append(lambda call: not sent.has_call(call))
        return tests

    def words(self, context: Context) -> str:
        def when(word: str, at: Instant | None) -> str:
            return (
                "" if at is None else f"{word} {local(at, context.agency.zone):%m/%d/%Y %H:%M:%S}"
            )

        parts = (
            f"taken for {self.partner}" if self.partner else "",
            f"{'drill' if context.drill else 'outage'} {self.outage.number}" if self.outage else "",
            *(when("from", self.start), when("before", self.end)),
            DISCIPLINES.get(self.agency, self.agency),
            "not yet sent" if self.not_sent else "",
        )
        return ", ".join(filter(None, parts)) or "all calls"

    def among(self, context: Context, calls: Iterable[Call], left_out: list[str]) -> Iterator[Call]:
        """Yields the calls that are selected, and adds the ids of the others to `left_out`."""
        tests, (_, activations) = self.tests(context), self.scope
        unread = set(context.calls.ids(context.drill) if activations else ())
        for call in calls:
            unread.discard(call.id)
            if all(test(call) for test in tests):
                yield call
            else:
                left_out.append(call.id)
        left_out += unread

    def counted(self, context: Context, progress: Progress) -> int:
        total, tests = context.calls.count(context.drill, self.scope[0]), self.tests(context)
        if not tests:
            return total
        count = 0
        for done, call in enumerate(context.calls.every(context.drill, *self.scope)):
            progress(done, max(total, done + 1))
            count += all(test(call) for test in tests)
        return count


def typed_selection(
    context: Context, outage: Outage | None, start: str, end: str, agency: str, not_sent: bool
) -> ExportSelection:
    """Reads a selection as someone typed it.

    A date alone is the whole of that day. A bare time at the end is the next after the start.
    """
    zone, now = context.agency.zone, context.now()
    today, first, last = context.agency.today, None, None
    if start.strip():
        first = _midnight(start, zone, today, 0) or typed_time(start, zone, now)
    if end.strip():
        near = None if first is None else first + 12 * HOUR_MS
        last = _midnight(end, zone, today, 1) or typed_time(end, zone, now, near)
    if first is not None and last is not None and last <= first:
        raise Refused("span-backward", "The span ends before it starts. Check the two times.")
    return ExportSelection(
        outage, first, last, agency.strip() and _agency_meant(context, agency), not_sent
    )


def agencies_of(context: Context) -> dict[str, str]:
    """Returns each agency that can be selected, with its label."""
    units = context.agency.roster(context.drill).values()
    partners = {unit.agency.casefold(): unit.agency for unit in units}
    others = (name for key, name in sorted(partners.items()) if key and key not in DISCIPLINES)
    return DISCIPLINES | {name: name for name in others}


def _agency_meant(context: Context, typed: str) -> str:
    agencies = agencies_of(context)
    for name in agencies:
        if name.casefold().split() == typed.casefold().split():
            return name
    raise Refused(
        "no-such-agency", f"There is no agency “{typed[:40]}”. Give one of: {', '.join(agencies)}."
    )


def partner_to_export(context: Context, typed: str) -> str:
    """Returns the partner that is meant, which may be one whose calls we took with no agreement."""
    key = list_code(typed)
    if not key:
        raise Refused("which-partner", "Say which partner the export is for.")
    is_on_calls = any(
        call.card.partner == key for call in context.calls.for_partners(context.drill)
    )
    return key if is_on_calls else partner_named(context, typed).key


def _partner_test(context: Context, partner: str, not_sent: bool) -> _Test:
    exports = (one for one in context.rulebook().recorded(RecordsSent) if one.partner == partner)
    sent = {mark for export in exports for mark in export.each_mark()} if not_sent else set()
    return lambda call: (
        call.card.partner == partner and is_partners_record(call) and sent_mark(call) not in sent
    )


def _agency_test(context: Context, agency: str) -> _Test:
    roster = context.agency.roster(context.drill)

    def test(call: Call) -> bool:
        units = [roster[trip.unit] for trip in call.assignments if trip.unit in roster]
        if any(unit.agency.casefold() == agency.casefold() for unit in units):
            return True
        needed = {*call.card.disciplines, *(unit.discipline for unit in units)} - {""}
        # A call that is nobody's in particular is everybody's, as on the board: none is missed.
        return agency in (needed or DISCIPLINES)

    return test


def _midnight(text: str, zone: tzinfo, today: date, days_later: int) -> Instant | None:
    """Gives the midnight that starts a date typed alone, or a later one. A time gives None."""
    if text.strip().isdecimal() or TypedTime.of(text) or (typed := TypedDate.of(text)) is None:
        return None
    with suppress(OverflowError):
        if day := typed.past_day(today):
            at = instant_of(datetime.combine(day + timedelta(days_later), time(), zone))
            if at in ALL_TIME:
                return at
    raise Refused(
        "not-a-date", f"'{text.strip()}' is not a date. Type it as 12/21/2026 or 2026-12-21."
    )
