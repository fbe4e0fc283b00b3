"""Putting the roster's names in a command, and telling text that lacks its semicolon from units."""

import re

from cadfallback.agency.entries import Disposition
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.language.line import Line
from cadfallback.dispatch.language.verb import Tail, Verb, Word
from cadfallback.dispatch.unit_names import units_meant
from cadfallback.errors import Refused


def with_units_meant(desk: Desk, verb: Verb, line: Line) -> Line:
    """Gives the line with one word for each unit, as the roster has it."""
    place = len(verb.words) - 1
    if verb.words[-1:] not in ((Word.UNIT,), (Word.UNITS,)) or len(line.words) <= place:
        return line
    head = line.head.strip(" ,")
    *before, typed = re.split(r"[\s,]+", head, maxsplit=place) if place else [head]
    names = units_meant(desk, typed)
    if verb.words[-1] is Word.UNITS and (text := _text_after_units(desk, typed, names)):
        units = typed.removesuffix(text).strip(" ,")
        if (
            verb.tail is not Tail.DISPOSITION
            or line.text
            or not desk.agency.listed(Disposition, text)
        ):
            raise _not_a_unit(verb, " ".join([line.verb, *before, units]), text)
        names, line = units_meant(desk, units), line._replace(tail=text)
    return line._replace(head=" ".join(["", *before, *names]))


def _text_after_units(desk: Desk, typed: str, names: list[str]) -> str:
    """Gives the rest of the line from a plain word that follows a unit, and is none itself."""
    if not names[1:] or desk.find_unit(names[0]) is None:
        return ""
    word = next((name for name in names[1:] if name.isalpha() and not desk.find_unit(name)), "")
    found = word and re.search(rf"(?<![^\s,]){re.escape(word)}(?![^\s,])", typed, re.IGNORECASE)
    return typed[found.start() :] if found else ""


def _not_a_unit(verb: Verb, start: str, text: str) -> Refused:
    if verb.tail is not Tail.NOTHING:
        return Refused(f"Put a semicolon before the text: {start}; {text[:60]}")
    word = text.split()[0].upper()[:20]
    adding = f" To add a unit of that name, type ON {word} by itself." * (verb.name == "ON")
    return Refused(f"{word} is not a unit, and {verb.name} takes only units.{adding}")
