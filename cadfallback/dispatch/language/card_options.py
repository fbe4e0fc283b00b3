"""The `name=value` parts of NEW and SET."""

import re
from typing import Final

from msgspec.structs import replace

from cadfallback.dispatch.model.card import CARD_FIELDS, SAFETY_FLAGS, WAYS_IN, Card
from cadfallback.dispatch.model.records import condition_named
from cadfallback.errors import Refused

_TEXT_OPTIONS: Final = {field.option: name for name, field in CARD_FIELDS.items() if field.option}
OPTIONS: Final = ("p", *_TEXT_OPTIONS, "via", "needs", "safety", "why", "note")

_OPTION: Final = re.compile(r"\s*([A-Za-z]+)\s*=(.*)", re.DOTALL)
_NOTE: Final = re.compile(r"(?:^|;)\s*note\s*=", re.IGNORECASE)


def is_option(part: str) -> bool:
    option = _OPTION.fullmatch(part)
    return option is not None and option[1].lower() in OPTIONS


def parts_and_note(text: str) -> tuple[list[str], str]:
    """Splits the text at its semicolons. `note=` takes the rest of the line, semicolons and all."""
    before, *note = _NOTE.split(text, maxsplit=1)
    return [part.strip() for part in before.split(";")], "".join(note).strip()


def new_card(kind: str, text: str) -> tuple[Card, str]:
    """Gives the card and the narrative for a type and `location[; option]...`."""
    parts, note = parts_and_note(text)
    location = "" if is_option(parts[0]) else parts.pop(0)
    return with_options(Card(location, kind.strip()), parts), note


def with_options(card: Card, parts: list[str]) -> Card:
    for part in filter(None, parts):
        if not is_option(part):
            raise Refused(
                "unknown-option",
                f"'{part[:40]}' is not understood. Put free text after note=. "
                f"The others are {', '.join(f'{name}=' for name in OPTIONS[:-1])}",
            )
        name, _, value = part.partition("=")
        card = _with_option(card, name.strip().lower(), value.strip())
    return card


def priority_level(text: str) -> int:
    if not re.fullmatch(r"[Pp]?[1-9]", text):
        raise Refused(
            "not-a-priority",
            f"'{text[:20]}' is not a priority. Give its number: 1 is the most urgent.",
        )
    return int(text[-1])


def _with_option(card: Card, name: str, value: str) -> Card:
    if name == "p":
        return replace(card, priority=priority_level(value))
    if name == "via":
        known = (way for way in WAYS_IN if value and way.lower().startswith(value.lower()))
        return replace(card, came_in_on=next(known, value))
    if name == "needs":
        return replace(card, disciplines=tuple(value.lower().replace(",", " ").split()))
    if name == "why":
        return replace(card, condition=condition_named(value))
    if name == "safety":
        return _with_safety(card, value)
    return replace(card, **{_TEXT_OPTIONS[name]: value})


def _with_safety(card: Card, value: str) -> Card:
    """Adds the flags that are named, and leaves the others: a colleague may have set them."""
    if value.lower() in ("", "none"):
        return replace(card, **dict.fromkeys(SAFETY_FLAGS, False))
    for words in filter(None, (flag.lower().split() for flag in value.split(","))):
        is_set = words[0] not in ("no", "not")
        if (flag := "_".join(words if is_set else words[1:])) not in SAFETY_FLAGS:
            flags = ", ".join(label.lower() for label in SAFETY_FLAGS.values())
            raise Refused(
                "no-such-flag",
                f"safety= takes any of these, with commas between: {flags}. "
                "To unmark one, put no before it.",
            )
        card = replace(card, **{flag: is_set})
    return card
