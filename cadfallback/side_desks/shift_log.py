"""The supervisor's running log, and the shifts that it is divided into."""

from datetime import tzinfo
from itertools import groupby
from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant, local
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.records import Shift
from cadfallback.dispatch.model.shifts import disciplines_served, relief_of
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.side_desks.records import LOG_KINDS, NO_SHIFT, LogEntry, next_turn


class ShiftPeriod(NamedTuple):
    """One shift, or the time before the first."""

    starts: list[Shift]
    """There are several if it was started at positions that were out of contact."""
    following: list[Shift]
    """The starts that relieved the last of its disciplines."""
    entries: list[LogEntry]
    """The log is the center's, so an entry is in each shift that was running."""

    @property
    def supervisor(self) -> str:
        return " and ".join(dict.fromkeys(shift.in_charge for shift in self.starts))

    @property
    def disciplines(self) -> tuple[str, ...]:
        return self.starts[0].disciplines if self.starts else ()

    @property
    def in_charge(self) -> str:
        """Gives its supervisor with any disciplines, as `Chief Roe (fire)`."""
        return " and ".join(dict.fromkeys(shift.supervisor for shift in self.starts))

    def was_running(self, turn: int) -> bool:
        has_begun = not self.starts or self.starts[0].turn <= turn
        return has_begun and (not self.following or turn < self.following[0].turn)

    @property
    def started_at(self) -> Instant | None:
        return _earliest(self.starts)

    @property
    def ended_at(self) -> Instant | None:
        return _earliest(self.following)

    def name(self, zone: tzinfo) -> str:
        """Returns its start and its supervisor, such as `12/21/2026 14:30, Sgt. Sample`."""
        if self.started_at is None:
            return "Before the first shift" if self.following else "No shift is started"
        return f"{local(self.started_at, zone):%m/%d/%Y %H:%M}, {self.in_charge}"


def periods_of(context: Context) -> list[ShiftPeriod]:
    """Lists the shifts with their entries, the last to start first."""
    rulebook = context.rulebook()
    shifts = sorted(rulebook.recorded(Shift), key=lambda s: (s.turn, s.disciplines, s.key))
    by_turn = {turn: list(same) for turn, same in groupby(shifts, key=lambda shift: shift.turn)}
    served = disciplines_served(rulebook.roster.values())
    periods = [ShiftPeriod([], next(iter(by_turn.values()), []), [])]
    for _, same in groupby(shifts, key=lambda shift: (shift.turn, shift.disciplines)):
        relief = relief_of((starts := list(same))[0], shifts, served)
        periods.append(ShiftPeriod(starts, [] if relief is None else by_turn[relief], []))
    # One that was taken back can live on as a ticket number that was added concurrently.
    entries = (entry for entry in rulebook.recorded(LogEntry) if entry.counter)
    for entry in sorted(entries, key=lambda e: (e.at or 0, e.counter, e.key)):
        for period in periods:
            if period.was_running(entry.shift):
                period.entries.append(entry)
    return periods[::-1]


def add_entry(
    context: Context,
    kind: str,
    text: str,
    ticket: str = "",
    phone: str = "",
    at: Instant | None = None,
) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "write in the shift log")
    if (kind := kind.strip().lower() or "action") not in LOG_KINDS:
        raise Refused(
            "semicolon-missing",
            "Put a semicolon before the text: LOG [FAULT, ALARM or ACTION]; text",
        )
    text, phone = checked_text("entry", text), checked_text("callback number", phone)
    if kind == "wireless" and not phone:
        raise Refused(
            "callback-needed", "Give the callback number, or “none”: WIRELESS 555-0142[; remark]"
        )
    if not (text or phone):
        raise Refused("empty-entry", "The entry is empty. Type what happened.")
    with context.act():
        rulebook, position = context.rulebook(), context.position_code
        entry = LogEntry(
            context.new_id(),
            position=position,
            counter=next_turn(
                e.counter for e in rulebook.recorded(LogEntry) if e.position == position
            ),
            kind=kind,
            text=text,
            ticket=checked_text("ticket number", ticket),
            phone=phone,
            at=context.now() if at is None else at,
            by=context.agency.operator,
            shift=rulebook.shift.turn if rulebook.shift else NO_SHIFT,
        )
        context.save(entry)
    return Outcome(f"Add {entry.number} to the shift report. {entry.kind_text}: {entry.summary}")


def add_ticket(context: Context, number: str, ticket: str) -> Outcome:
    """Puts a repair ticket on an entry of any shift, named `B.3`, or `3` if it was made here."""
    context.agency.require(Role.CALL_TAKER, "write in the shift log")
    if not (ticket := checked_text("ticket number", ticket)):
        raise Refused("ticket-needed", "Give the repair ticket's number.")
    with context.act():
        names = number.upper(), f"{context.position_code}.{number}"
        entries = context.rulebook().recorded(LogEntry)
        meant = [entry for entry in entries if entry.key == number or entry.number in names]
        if len(meant) != 1:
            raise Refused(
                "no-such-entry",
                f"No one entry is numbered {number[:20]}. Pick it in Desks, Shift report.",
            )
        context.save(replace(entry := meant[0], ticket=ticket))
    warning = f"It replaces ticket {entry.ticket}." if entry.ticket not in ("", ticket) else ""
    return Outcome(f"Put ticket {ticket} on {entry.number}: {entry.summary}", None, warning)


def _earliest(shifts: list[Shift]) -> Instant | None:
    return min((shift.started_at for shift in shifts if shift.started_at is not None), default=None)
