"""One typed command, cut into its parts."""

import re
from typing import Final, NamedTuple

_LINE: Final = re.compile(
    r"\s*(?:@(?P<time>\S*)\s*)?(?P<verb>[^\s;]*)(?P<head>[^;]*)(?:;(?P<tail>.*))?", re.DOTALL
)


class CommandLine(NamedTuple):
    """`@time VERB head; tail`."""

    time: str | None
    verb: str
    """In capitals, with its `!` if it has one."""
    head: str
    tail: str | None
    """The free text after the first semicolon."""

    @classmethod
    def of(cls, typed: str) -> "CommandLine":
        parts = _LINE.fullmatch(typed)
        assert parts is not None, "every part is optional, so any text matches"
        return cls(parts["time"], parts["verb"].upper(), parts["head"], parts["tail"])

    @property
    def words(self) -> list[str]:
        return self.head.replace(",", " ").split()

    @property
    def text(self) -> str:
        return (self.tail or "").strip()
