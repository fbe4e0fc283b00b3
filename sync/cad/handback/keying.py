"""What to key into CAD for a call: all of it, or only what has changed since it was keyed."""

from collections.abc import Iterator
from typing import NamedTuple

from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.handback.handover import handover_of
from cadfallback.wording import shortened
from sync.cad.exports.profiles import keyed_fields
from sync.cad.handback.ledger import as_handed, history_as_handed


class KeyingField(NamedTuple):
    label: str
    text: str
    remark: str = ""
    """What CAD has in its place, for a call that has changed."""


def fields_to_key(context: Context, call: Call) -> list[KeyingField]:
    now, handover = keyed_fields(context, call), handover_of(context, call.id)
    before = as_handed(context, handover) if handover and handover.cad_number else None
    if handover is None or before is None or handover.doubt or handover.heads == call.heads:
        return [KeyingField(*field) for field in now]
    if changes := list(_changes(dict(keyed_fields(context, before)), dict(now))):
        said = " ".join(" ".join(field.text for field in changes).split())
        notes = (note.text for note in call.notes if note not in before.notes)
        return changes + [KeyingField("Note", n) for n in notes if " ".join(n.split()) not in said]
    # What changed has no field in this CAD's order, and goes in as a note.
    known = {event.id for event in history_as_handed(context, handover).events}
    lines = (entry for entry in timeline_of(context, call.id) if entry.id not in known)
    times = ((line, "" if line.untimed else context.time_text(line.at)) for line in lines)
    return [KeyingField("Note", f"{time} {line.text}".strip()) for line, time in times]


def _changes(before: dict[str, str], now: dict[str, str]) -> Iterator[KeyingField]:
    for label in {**now, **before}:
        was, text = before.get(label, ""), now.get(label, "")
        if was and text.startswith(f"{was}\n"):
            yield KeyingField(label, text.removeprefix(f"{was}\n"), "added to what CAD has")
        elif text != was:
            yield KeyingField(label, text, f"was {shortened(was, 120)}" if was else "")
