"""What each entry says of a unit: free, away, or on which call."""

from typing import NamedTuple

from tests.board_rules.model import DUTY, STEPS, Entry, not_undone


class Report(NamedTuple):
    entry: Entry
    at: int
    is_free: bool = False
    call: str = ""
    """The id of the call that it puts the unit on."""


def reports_of(name, entries, view):
    """Lists a unit's reports, without late entries that only fill in or correct its past."""
    reports = (_report(entry, name, view.lines) for entry in entries)
    return [one for one in reports if one and (one.is_free or not one.entry.is_history)]


def is_superseded(report, reports):
    """Says whether someone who had heard it has said that the unit was free, at a later time."""
    return any(
        other.is_free and report.entry in other.entry.knew and other.entry.at >= report.at
        for other in reports
    )


def _report(entry, name, lines):
    if name in entry.swapped:
        (other,) = set(entry.swapped) - {name}
        call = entry.before.units[other].call
        return Report(entry, entry.at, call is None, call.id if call else "")
    if entry.unit == name and entry.verb in (*STEPS, *DUTY, "CL", "FREE"):
        # The timeline has its time as corrected since.
        at = max((lines[key].at for key in entry.lines if key in lines), default=entry.at)
        call = entry.call if entry.verb in STEPS else ""
        return Report(entry, at, entry.verb in ("ON", "BUSY", "CL", "FREE"), call)
    if entry.unit == name and entry.verb == "AT" and entry.lines and not entry.is_late:
        return Report(entry, entry.at) if entry.before.units[name].trips else None
    if entry.verb == "ANSWER" and entry.after.units[name].status == "available":
        is_named = name in entry.conflict.units
        return Report(entry, entry.at, is_free=True) if is_named else None
    if entry.verb == "CLOSE" and name in entry.units_seen_on(entry.call):
        return Report(entry, entry.at, is_free=True)
    # The unit says nothing when its call is handed back to CAD or merged, so these have no time.
    if entry.verb == "CAD!" and name in entry.units_seen_on(entry.call):
        return Report(entry, 0)
    if entry.verb == "MERGE" and name in entry.units_seen_on(entry.duplicate):
        return Report(entry, 0, call=entry.call)
    return None


def is_history(entry):
    """Says whether a late entry only fills in a unit's past.

    A dispatch of an idle unit to an open call never does: nothing says that the unit came back.
    """
    if not (entry.is_late and entry.unit):
        return False
    if entry.lines and all(entry.after.lines[key].is_correction for key in entry.lines):
        return True
    if entry.verb in STEPS and entry.call in entry.before.calls.keys() - entry.before.board.keys():
        return True
    is_idle = entry.before.units[entry.unit].status in ("available", "unknown")
    if entry.verb in ("D", "D!") and is_idle and entry.call in entry.before.board:
        return False
    earlier = reports_of(entry.unit, not_undone(entry.knew), entry.before)
    if entry.verb == "D!":
        # A dispatch that was entered afterward, with an earlier time, has outdated what it knew.
        sent = [one.entry for one in earlier if one.entry.verb in ("D", "D!")]
        earlier = [one for one in earlier if not any(one.entry in e.knew for e in sent)]
    return any(report.at > entry.at for report in earlier)
