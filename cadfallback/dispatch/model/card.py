"""What a call-taker writes on Form One.

To add a field, add it to the end of `Card` and describe it in `CARD_FIELDS`. The names are stored
in events, so rename none.
"""

import re
from collections.abc import Iterable
from typing import Final, NamedTuple

import msgspec

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.dispatch.model.incident import alarm_text
from cadfallback.limits import checked_text
from cadfallback.places.place import LocationStatus, Place
from cadfallback.places.spots import Spot, spots_with

ON_THE_WAY: Final = "On the way to "


class Card(msgspec.Struct, frozen=True, omit_defaults=True):
    location: str = ""
    """As typed. It is never refused or replaced."""
    type: str = ""
    """A code from the agency's list, or whatever was typed."""
    type_description: str = ""
    """What the list said of the code at the time."""
    priority: int = 0
    """1 is the most urgent. 0, only on a card not yet sent, leaves it to the type."""
    disciplines: tuple[str, ...] = ()
    """Who is needed. Empty means that nobody has said, and every dispatcher sees the call."""
    caller_name: str = ""
    caller_phone: str = ""
    caller_address: str = ""
    came_in_on: str = ""
    no_ani_ali: bool = False
    """The line brought no number or location, so both rest on the caller's word."""
    in_progress: bool = False
    weapon: bool = False
    injury: bool = False
    hazard: bool = False
    report_number: str = ""
    plate: str = ""
    source_number: str = ""
    """The call's number in the file that it was replayed from."""
    source_priority: str = ""
    place: Place | None = None
    """None where there was no street file to check the location against."""
    zone_given: str = ""
    """Typed by an operator. It serves every discipline, whatever the street file says."""
    paper_number: str = ""
    """On the card that it was written on by pen."""
    written_by: str = ""
    """Who took it on paper, where that was not whoever keyed it in."""
    routine: bool = False
    """A checklist opened it while CAD was up, so it belongs to no outage."""
    partner: str = ""
    """The short name of the center whose call it is. Blank for one of ours."""
    condition: str = ""
    """Why a partner's call came here: diversion, overflow or misrouted."""
    alarm_level: int = 0
    """0 until someone gives it one."""
    command: str = ""
    """Who has command of the incident."""
    channel: str = ""

    @property
    def safety(self) -> list[str]:
        return [label for field, label in SAFETY_FLAGS.items() if getattr(self, field)]

    @property
    def dangers(self) -> list[str]:
        """The flags that make a call urgent."""
        return [flag for flag in ("in_progress", "weapon", "injury") if getattr(self, flag)]

    @property
    def caller(self) -> list[str]:
        """The caller's name, number and address, as far as they are known."""
        return [text for field in CALLER_FIELDS if (text := getattr(self, field))]

    def detail_text(self, field: str) -> str:
        """Gives a detail with its short name, as in `plate ABC123`, or a blank."""
        text: str = getattr(self, field)
        return text and f"{CARD_FIELDS[field].option} {text}"

    @property
    def zone(self) -> str:
        return self.zone_given or (self.place.zone_for(self.disciplines) if self.place else "")

    def zone_of(self, discipline: str) -> str:
        if self.zone_given or self.place is None or not discipline:
            return self.zone
        return self.place.zone_of(discipline)

    @property
    def location_status(self) -> LocationStatus:
        return self.place.status if self.place else LocationStatus.UNVERIFIED

    @property
    def verified_as(self) -> str:
        return self.place.verified_as if self.place else ""

    @property
    def has_chosen_place(self) -> bool:
        """Whether an operator picked the place, from a list or the map, and has only added words
        since.
        """
        typed, location = self.place.typed if self.place else "", self.location.strip()
        return (
            bool(typed) and location.startswith(typed) and not location[len(typed) :][:1].isalnum()
        )

    @property
    def is_unplaced(self) -> bool:
        """Whether there is a street file, and it could not say where this is."""
        return self.place is not None and not self.place.is_verified and self.place.at is None

    @property
    def spots(self) -> tuple[Spot, ...]:
        return spots_with(self.location, self.verified_as)

    @property
    def summary(self) -> str:
        return f"{self.type}{self.where}" if self.type else self.location

    @property
    def is_on_the_way(self) -> bool:
        """Whether its location is only where a unit that needs help was going."""
        return self.location.startswith(ON_THE_WAY)

    @property
    def where(self) -> str:
        """Gives the location as the end of a sentence: ` at 12 Elm St`, or a blank."""
        if self.is_on_the_way:
            return f", o{self.location[1:]}"
        return self.location and f" at {self.location}"

    def is_of_kind(self, words: Iterable[str]) -> bool:
        """Whether its type, or the type's description, has any of these words."""
        kind = f"{self.type} {self.type_description}"
        return any(re.search(rf"(?<!\w){re.escape(word)}(?!\w)", kind, re.I) for word in words)


class CardField(NamedTuple):
    """Describes one field of the card to the window, JSON, exports, search and paper."""

    label: str
    option: str = ""
    """Its name in NEW and SET, where its text is taken as typed."""
    is_searched: bool = False
    is_exported: bool = True
    """Whether JSON has a key, and the tables a column, of its name. A new one comes last."""
    is_shared: bool = False
    """Whether it goes to a partner with the partner's call."""
    is_detail: bool = False
    """Whether it is a line of text with no rule of its own. Each gets a box on the sent card and
    on paper, shows with the selected call, is keyed into CAD, and survives a merge."""
    codes: str = ""
    """The table of an export profile that translates it."""


def _text(label: str, option: str = "", *, is_detail: bool = False, codes: str = "") -> CardField:
    """Describes a text that is searched, exported and shared."""
    return CardField(
        label, option, is_searched=True, is_shared=True, is_detail=is_detail, codes=codes
    )


SAFETY_FLAGS: Final = {
    "in_progress": "In progress",
    "weapon": "Weapon",
    "injury": "Injury",
    "hazard": "Hazard",
}

CARD_FIELDS: Final = {
    "location": _text("Location"),
    "place": CardField("Place", is_exported=False),
    "zone_given": CardField("Zone", "zone", is_exported=False),
    "type": _text("Type", "type", codes="types"),
    "type_description": _text("Type description"),
    "priority": CardField("Priority", is_shared=True, codes="priorities"),
    "disciplines": CardField("Needs", is_shared=True),
    "caller_name": _text("Caller", "name"),
    "caller_phone": _text("Callback", "phone"),
    "caller_address": _text("Caller's address", "address"),
    "came_in_on": CardField("Came in on", is_shared=True, codes="ways_in"),
    "no_ani_ali": CardField("No ANI/ALI", is_shared=True),
    # They are exported together, as `safety`.
    **{
        flag: CardField(label, is_exported=False, is_shared=True)
        for flag, label in SAFETY_FLAGS.items()
    },
    "report_number": CardField("Report number", "report", is_searched=True, is_detail=True),
    "plate": _text("Plate", "plate", is_detail=True),
    "source_number": CardField("Source number", is_searched=True),
    "source_priority": CardField("Source priority"),
    "paper_number": CardField("Paper number", is_searched=True),
    "written_by": CardField("Written by", is_exported=False),
    "routine": CardField("Outside any outage", is_exported=False),
    "partner": CardField("For center", "for"),
    "condition": CardField("Condition"),
    "alarm_level": CardField("Alarm level"),
    "command": CardField("Command", is_searched=True),
    "channel": CardField("Channel", "channel", is_searched=True),
}
"""Every field of `Card`, in the order that changes to them are told."""

FIELD_LABELS: Final = {name: field.label for name, field in CARD_FIELDS.items()}
SEARCHED_FIELDS: Final = [name for name, field in CARD_FIELDS.items() if field.is_searched]
EXPORTED_FIELDS: Final = [name for name in Card.__struct_fields__ if CARD_FIELDS[name].is_exported]
SHARED_FIELDS: Final = [name for name, field in CARD_FIELDS.items() if field.is_shared]
DETAILS: Final = [name for name, field in CARD_FIELDS.items() if field.is_detail]
SHARED_DETAILS: Final = [name for name in DETAILS if name in SHARED_FIELDS]
CALLER_FIELDS: Final = ("caller_name", "caller_phone", "caller_address")
RESPONSE_FIELDS: Final = (
    *("weapon", "hazard", "injury", "in_progress"),
    *("location", "place", "type", "priority"),
)
"""The fields that change what responders face, the most dangerous first."""

WAYS_IN: Final = (
    "911 voice",
    "911 text",
    "TTY or relay",
    "Ten-digit emergency",
    "Administrative line",
    "Alarm company",
    "CAD-to-CAD",
    "Image or video",
    "Radio",
    "Walk-in",
    "Another center",
)


def checked_card(card: Card) -> Card:
    """Trims the card's texts, and refuses one that is too long by its label."""
    trimmed = {
        field: checked_text(label.lower(), value)
        for field, label in FIELD_LABELS.items()
        if isinstance(value := getattr(card, field), str) and value
    }
    return msgspec.structs.replace(card, **trimmed)


def changed_fields(before: Card, after: Card) -> list[str]:
    return [field for field in FIELD_LABELS if getattr(before, field) != getattr(after, field)]


def with_companions(fields: Iterable[str]) -> list[str]:
    """Adds the place to the location, and the location to the place.

    A location and its place are written together, so no call shows one's and another's.
    """
    fields = list(fields)
    both = ("location", "place")
    return list(dict.fromkeys((*both, *fields))) if set(both) & set(fields) else fields


def field_change_text(before: Card, after: Card, fields: list[str]) -> str:
    """Describes an edit, as in `Priority: 2 → 1; Weapon: yes`."""
    parts: list[str] = []
    for field in fields:
        label, was, now = FIELD_LABELS[field], getattr(before, field), getattr(after, field)
        if field == "type_description" and "type" in fields:
            continue
        if field == "place" and "location" in fields:
            parts[-1] += f" ({now.verdict})" if now else ""
            continue
        if field == "alarm_level":
            parts.append(f"{'Lowered to ' * (now < was)}{alarm_text(now) or 'no alarm'}")
        elif field == "command" and not now:
            parts.append(f"Command ended{was and f', from {was}'}")
        elif field == "priority" and was == now:
            parts.append(f"{label}: {now}, confirmed")
        elif was and not isinstance(was, bool | Place):
            parts.append(f"{label}: {value_text(was)} → {value_text(now)}")
        else:
            parts.append(f"{label}: {value_text(now)}")
    return "; ".join(parts)


def value_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or isinstance(value, Place):
        return value.description if value else "not checked"
    if isinstance(value, tuple):
        return needs_text(value) or "anyone"
    return str(value) or "(blank)"


def needs_text(disciplines: tuple[str, ...]) -> str:
    return ", ".join(DISCIPLINES.get(name, name) for name in disciplines)
