"""Putting the roster's names in a command, and telling text that lacks its semicolon from units."""

import re

from cadfallback.agency.entries import Disposition
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.declarations.verb import Argument, Tail, Verb
from cadfallback.dispatch.language.line import CommandLine
from cadfallback.dispatch.units.names import units_meant
from cadfallback.errors import Refused


def with_units_meant(context: Context, verb: Verb, line: CommandLine) -> CommandLine:
    """Gives the line with one word for each unit, as the roster has it."""
    place = len(verb.words) - 1
    if verb.words[-1:] not in ((Argument.UNIT,), (Argument.UNITS,)) or len(line.words) <= place:
        return line
    head = line.head.strip(" ,")
    *before, typed = re.split(r"[\s,]+", head, maxsplit=place) if place else [head]
    names = units_meant(context, typed)
    if verb.words[-1] is Argument.UNITS and (text := _text_after_units(context, typed, names)):
        units = typed.removesuffix(text).strip(" ,")
        if (
            verb.tail is not Tail.DISPOSITION
            or line.text
            or not context.agency.listed(Disposition, text)
        ):
            raise _not_a_unit(verb, " ".join([line.verb, *before, units]), text)
        names, line = units_meant(context, units), line._replace(tail=text)
    return line._replace(head=" ".join(["", *before, *names]))


def _text_after_units(context: Context, typed: str, names: list[str]) -> str:
    """Gives the rest of the line from a plain word that follows a unit, and is none itself."""
    if not names[1:] or context.find_unit(names[0]) is None:
        return ""
    word = next((name for name in names[1:] if name.isalpha() and not context.find_unit(name)), "")
    found = word and re.search(rf"(?<![^\s,]){re.escape(word)}(?![^\s,])", typed, re.IGNORECASE)
    return typed[found.start() :] if found else ""


def _not_a_unit(verb: Verb, start: str, text: str) -> Refused:
    if verb.tail is not Tail.NOTHING:
        return Refused(
            "semicolon-missing", f"Put a semicolon before the text: {start}; {text[:60]}"
        )
    word = text.split()[0].upper()[:20]
    adding = f" To add a unit of that name, type ON {word} by itself." * (verb.name == "ON")
    return Refused("not-a-unit", f"{word} is not a unit, and {verb.name} takes only units.{adding}")
