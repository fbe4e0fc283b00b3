"""One call from its cells, under our own columns' names. An EIDO is read into cells too."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Final

from msgspec.structs import replace

from cadfallback.clock import EARLIEST, LATEST, Instant, instant_of
from cadfallback.dispatch.model.card import (
    CALLER_FIELDS,
    SAFETY_FLAGS,
    SHARED_DETAILS,
    Card,
    checked_card,
)
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.partners.receiving import TakenCall, TakenNote
from cadfallback.tables.disciplines import disciplines_named
from cadfallback.tables.table import quoted
from cadfallback.wording import shortened

_TEXTS: Final = (*("location", "type", "type_description", *CALLER_FIELDS, "came_in_on"),)
_YES: Final = ("yes", "true", "y", "1")
_NO: Final = ("no", "false", "n", "0")
_STATUSES: Final = ("pending", "active", "held", "closed")

NEEDED: Final = (
    *("incident_id", "taken_at_center", "partner", "updated_at", "drill", "status", "number"),
    *("received_at", "closed_at", "disposition", "duplicate_of", "priority", "disciplines"),
    *("safety", "no_ani_ali", "taken_by", "notes", *_TEXTS, "plate"),
)
"""Read as blank, one that was deleted would erase what an earlier import gave."""


def taken_call(cells: Mapping[str, str], notes: Sequence[TakenNote]) -> TakenCall:
    """The caller says in which file and row a refusal is."""
    if not re.fullmatch("[0-9a-f]{32}", incident := cells["incident_id"].lower()):
        raise Refused("bad-incident-id", f"{quoted(incident)} is not an incident id.")
    if (status := cells["status"].lower()) not in _STATUSES:
        raise Refused("bad-status", f"{quoted(status)} is not a call's status.")
    if cells["drill"].lower() not in (*_YES, *_NO):
        raise Refused(
            "bad-drill-flag", f"{quoted(cells['drill'])} does not say whether it is a drill's call."
        )
    if not re.fullmatch("[1-9]?", cells["priority"]):
        raise Refused("not-a-priority", f"{quoted(cells['priority'])} is not a priority.")
    if not (cells["location"] or cells["type"]):
        raise Refused("empty-card", "The call has no location and no type.")
    return TakenCall(
        incident=incident,
        center=cells["taken_at_center"],
        taken_for=cells["partner"],
        is_drill=cells["drill"].lower() in _YES,
        card=checked_card(_card(cells)),
        received_at=instant_in(cells["received_at"]),
        updated_at=instant_in(cells["updated_at"]),
        notes=notes,
        is_open=status != "closed",
        closed_at=instant_in(cells["closed_at"]) if cells["closed_at"] else None,
        disposition=cells["disposition"],
        duplicate_of=cells["duplicate_of"].lower(),
    )


def instant_in(text: str) -> Instant:
    """Without its offset, a time could be in either center's zone."""
    try:
        moment = datetime.fromisoformat(text)
        if moment.tzinfo is not None and EARLIEST < (at := instant_of(moment)) < LATEST:
            return at
    except (ValueError, OverflowError):
        pass
    raise Refused(
        "not-a-time", f"{quoted(text)} is not a time with its offset, as the export writes them."
    )


def _card(cells: Mapping[str, str]) -> Card:
    level, safety = cells["priority"], cells["safety"].casefold()
    taker = " at ".join(filter(None, (cells["taken_by"], cells["taken_at_center"])))
    return replace(
        Card(),
        priority=int(level or 0),
        disciplines=disciplines_named(cells["disciplines"]),
        no_ani_ali=cells["no_ani_ali"].lower() in _YES,
        source_number=cells["number"],
        source_priority=level,
        written_by=shortened(taker, FIELD_CHARACTERS),
        **{field: cells[field] for field in _TEXTS},
        # A partner on an older version lacks the newer ones.
        **{field: cells.get(field, "") for field in SHARED_DETAILS},
        **{flag: label.casefold() in safety for flag, label in SAFETY_FLAGS.items()},
    )
