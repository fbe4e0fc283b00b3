"""A situation in words, for the wall display, the page and the terminal alike."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Final, NamedTuple

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.clock import MINUTE_MS, Instant, time_of_day
from cadfallback.dispatch.model.incident import alarm_text
from cadfallback.dispatch.model.stations import EmptyStation
from cadfallback.situation.freshness import Contact
from cadfallback.situation.summary import UNSTATED, CallCount, Incident, Situation, folded
from cadfallback.wording import counted, roughly

REAL_OUTAGE: Final = "A REAL OUTAGE IS RUNNING, and this is only the drill"


class Table(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    more: str = ""
    """Says what was left out."""


def elapsed(since: Instant | None, now: Instant) -> str:
    """Gives `12 min` or `2h05`. A start that is unknown, or in the future, gives `?`."""
    if since is None or since - now > MINUTE_MS:
        return "?"
    hours, minutes = divmod(max(0, now - since) // MINUTE_MS, 60)
    if hours >= 48:
        return roughly(now - since)
    return f"{hours}h{minutes:02d}" if hours else f"{minutes} min"


def as_of_text(situation: Situation, zone: tzinfo) -> str:
    as_of = situation.freshness.as_of
    return "" if as_of is None else f"as of {time_of_day(as_of, zone, situation.at)}"


def stale_text(situation: Situation, zone: tzinfo) -> str:
    """Says that it is out of date, and why, or gives a blank."""
    reasons = ". ".join(situation.freshness.reasons)
    said = ". ".join(filter(None, (as_of_text(situation, zone), reasons)))
    return reasons and f"NOT UP TO DATE: {said}"


def state_text(situation: Situation) -> str:
    what = "DRILL" if situation.drill else "OUTAGE"
    if situation.outage_since is None:
        return what if situation.drill else "STANDING BY"
    return f"{what} {elapsed(situation.outage_since, situation.at)}"


def headline(situation: Situation) -> str:
    s = situation
    return (
        f"{counted(s.waiting + s.active, 'open call')}: {s.waiting:,} waiting "
        f"({s.urgent:,} urgent, {s.held:,} held) and {s.active:,} being worked."
    )


def count_name(count: CallCount) -> str:
    return "Anyone" if count.key == UNSTATED else DISCIPLINES.get(count.key, count.key)


def incident_details(incident: Incident) -> list[str]:
    details = (
        "UNIT NEEDS HELP" * incident.is_emergency,
        alarm_text(incident.alarm_level),
        counted(incident.units, "unit") if incident.units else "no unit on it",
        incident.command and f"Command {incident.command}",
        incident.channel,
    )
    return [" ".join(detail.split()) for detail in details if detail]


def contact_text(contact: Contact, now: Instant) -> str:
    if contact.is_in_touch:
        return "in touch"
    return (
        "never heard"
        if contact.heard_at is None
        else f"unheard {roughly(max(0, now - contact.heard_at))}"
    )


def station_lines(stations: Sequence[EmptyStation]) -> list[str]:
    """Gives `2 stations empty: 3, 7` and `Station 12 without an engine`, where there are any."""
    alike: dict[str, list[EmptyStation]] = {}
    for one in sorted(stations, key=lambda one: one.lacks):
        alike.setdefault(one.lacks, []).append(one)
    return [
        f"{len(some)} stations {f'without an {lacks}' if lacks else 'empty'}: "
        + ", ".join(one.station for one in some)
        if some[1:]
        else some[0].words
        for lacks, some in alike.items()
    ]


def positions_line(situation: Situation) -> str:
    contacts = sorted(situation.contacts, key=lambda one: one.is_in_touch)
    others = (f"{one.position.code} {contact_text(one, situation.at)}" for one in contacts)
    return "; ".join((f"Made at position {situation.position}", *others))


def tables_of(situation: Situation, most: int) -> list[Table]:
    """Gives the report's tables. One that could be long has at most that many rows."""
    s, now = situation, situation.at
    counts = *s.priorities, *s.disciplines
    incidents = [
        (
            i.number,
            i.priority,
            i.type,
            i.place,
            ", ".join(incident_details(i)),
            elapsed(i.since, now),
        )
        for i in s.incidents[:most]
    ]
    waits = [
        (w.number, w.priority, w.type, w.zone, "held" * w.is_held, elapsed(w.since, now))
        for w in s.waits[:most]
    ]
    return [
        Table(
            "Calls by priority and by discipline",
            ("", *map(count_name, counts)),
            [
                ("Waiting", *(f"{one.waiting:,}" for one in counts)),
                ("Active", *(f"{one.active:,}" for one in counts)),
            ],
        ),
        Table(
            "Major incidents",
            ("Call", "Pri", "Type", "Place", "Response", "Running"),
            incidents,
            more_text(len(s.incidents) - len(incidents)),
        ),
        Table(
            "Longest waits, urgent first",
            ("Call", "Pri", "Type", "Zone", "", "Waiting"),
            waits,
            more_text(s.waiting - len(waits)),
        ),
        Table(
            "Units on duty",
            ("Kind", "Free", "Assumed free", "Not heard from", "Committed", "In all"),
            [(one.kind, *map(str, (*one[1:], one.total))) for one in folded(s.kinds, most)],
        ),
    ]


def more_text(left_out: int) -> str:
    return f"and {left_out:,} more" if left_out else ""
