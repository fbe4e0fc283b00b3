"""What to key into CAD for a call: all of it, or only what has changed since it was keyed."""

from collections.abc import Iterator
from typing import NamedTuple

from cadfallback.dispatch.call import Call
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.handover import handover_of
from cadfallback.dispatch.timeline import timeline_of
from cadfallback.wording import shortened
from sync.cad.exports.profiles import keyed_fields
from sync.cad.handback.ledger import as_handed, history_as_handed


class Field(NamedTuple):
    label: str
    text: str
    remark: str = ""
    """What CAD has in its place, for a call that has changed."""


def fields_to_key(desk: Desk, call: Call) -> list[Field]:
    now, handover = keyed_fields(desk, call), handover_of(desk, call.id)
    before = as_handed(desk, handover) if handover and handover.cad_number else None
    if handover is None or before is None or handover.doubt or handover.heads == call.heads:
        return [Field(*field) for field in now]
    if changes := list(_changes(dict(keyed_fields(desk, before)), dict(now))):
        said = " ".join(" ".join(field.text for field in changes).split())
        notes = (note.text for note in call.notes if note not in before.notes)
        return changes + [Field("Note", n) for n in notes if " ".join(n.split()) not in said]
    # What changed has no field in this CAD's order, and goes in as a note.
    known = {event.id for event in history_as_handed(desk, handover).events}
    lines = (entry for entry in timeline_of(desk, call.id) if entry.id not in known)
    times = ((line, "" if line.untimed else desk.time_text(line.at)) for line in lines)
    return [Field("Note", f"{time} {line.text}".strip()) for line, time in times]


def _changes(before: dict[str, str], now: dict[str, str]) -> Iterator[Field]:
    for label in {**now, **before}:
        was, text = before.get(label, ""), now.get(label, "")
        if was and text.startswith(f"{was}\n"):
            yield Field(label, text.removeprefix(f"{was}\n"), "added to what CAD has")
        elif text != was:
            yield Field(label, text, f"was {shortened(was, 120)}" if was else "")
