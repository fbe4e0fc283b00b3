"""A conflict, as it is listed, and the words that all kinds of them share."""

from collections.abc import Callable, Iterable
from typing import Final, NamedTuple

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.log.event import encode
from cadfallback.log.hashing import digest
from cadfallback.wording import shortened

_KEY_BYTES: Final = 5
_QUOTED_CHARACTERS: Final = 60


class Resolution(NamedTuple):
    label: str
    """What the button says. No two of one conflict say the same."""
    carry_out: Callable[[Context], Outcome]


class Conflict(NamedTuple):
    key: str
    """Stable while the conflict lasts, and the same at every position."""
    kind: str
    text: str
    """It says all that a choice rests on: once it changes, earlier choices are stale."""
    calls: tuple[Call, ...]
    units: tuple[str, ...]
    choices: tuple[Resolution, ...]
    is_pressing: bool = False
    """It cannot wait, though it names no call or unit that is on the board."""

    @property
    def bears_on_board(self) -> bool:
        """Whether it touches the work in hand. Otherwise only the record waits on it."""
        has_open_call = any(call.is_open or call.lacks_survivor for call in self.calls)
        return self.is_pressing or bool(self.units) or has_open_call


ConflictFinder = Callable[[Context], Iterable[Conflict]]


def key_of(*parts: str) -> str:
    """Hashes the parts to a key that is short enough to type."""
    return digest(encode(parts))[:_KEY_BYTES].hex()


def named(call: Call) -> str:
    """Names a call, as in `A-014 (FALL at 88 Sample St)`."""
    return f"{call.short_number} ({shortened(call.card.summary, _QUOTED_CHARACTERS)})"
