"""Cuts a typed command into its parts, and its text into `name=value` options."""

import re
from collections.abc import Collection
from itertools import islice
from typing import Final, NamedTuple

from cadfallback.errors import Refused
from cadfallback.typed_times import split_off_time

_WORD: Final = re.compile(r"[^\s,]+")
_COMMAND: Final = re.compile(r"\s*(?P<verb>[^\s;]*)(?P<head>[^;]*)(?:;(?P<tail>.*))?", re.DOTALL)


class CommandLine(NamedTuple):
    """The parts of `@time VERB head; tail`."""

    time: str | None
    verb: str
    """In capitals, with its `!` if it has one."""
    head: str
    tail: str | None
    """The free text after the first semicolon."""
    starts_with_unit: bool = False
    """Its first word is a unit if the roster has it, though it may look like a call's number."""
    is_turned: bool = False
    """The unit was typed before the verb, as it is said on the radio."""

    @classmethod
    def of(cls, typed: str) -> "CommandLine":
        typed = typed.lstrip()
        time, command = split_off_time(typed[1:]) if typed.startswith("@") else (None, typed)
        parts = _COMMAND.fullmatch(command)
        assert parts is not None, "every part is optional, so any text matches"
        return cls(time, parts["verb"].upper(), parts["head"], parts["tail"])

    @property
    def words(self) -> list[str]:
        return self.head.replace(",", " ").split()

    def around_word(self, place: int) -> tuple[str, str]:
        """Gives the head as it was typed before that word, and after it."""
        word = next(islice(_WORD.finditer(self.head), place, None))
        return self.head[: word.start()], self.head[word.end() :]

    @property
    def text(self) -> str:
        return (self.tail or "").strip()

    @property
    def text_and_rest(self) -> tuple[str, str]:
        """Gives the text up to its own first semicolon, and what follows that."""
        text, _, rest = self.text.partition(";")
        return text.strip(), rest.strip()


def text_and_options(typed: str, names: Collection[str]) -> tuple[str, dict[str, str]]:
    """Separates the options from the text, which keeps its semicolons."""
    texts, options = [], {}
    for part in typed.split(";"):
        name, is_pair, value = part.partition("=")
        if is_pair and name.strip().lower() in names:
            options[name.strip().lower()] = value.strip()
        else:
            texts.append(part)
    return ";".join(texts).strip("; "), options


def only_options(typed: str, names: Collection[str]) -> dict[str, str]:
    text, options = text_and_options(typed, names)
    if text:
        known = ", ".join(f"{name}=" for name in names)
        raise Refused(
            "unknown-option",
            f"'{text[:40]}' is not understood. Use {known} with semicolons between.",
        )
    return options
