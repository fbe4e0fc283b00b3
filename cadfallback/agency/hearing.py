"""When each other position was last heard, and so which of them an alarm has not reached."""

from collections.abc import Iterable, Mapping
from typing import Final

import msgspec

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Position
from cadfallback.agency.positions import other_positions
from cadfallback.clock import SECOND_MS, Instant
from cadfallback.files import read_small
from cadfallback.wording import listed

SILENCE_MS: Final = 4 * SECOND_MS
"""After this long with no beacon, a position counts as out of touch."""


class LastHeard(msgspec.Struct, frozen=True):
    at: Instant
    """By this position's clock."""
    ahead_ms: int = 0
    via: str = ""
    """The key of the position that passed the word on, if it was not heard directly."""

    def is_live(self, now: Instant) -> bool:
        # Word that is passed on is up to a beat older at each step.
        return abs(now - self.at) <= SILENCE_MS * (2 if self.via else 1)


class _Status(msgspec.Struct):
    heard: dict[str, LastHeard] = {}


def unreached(
    positions: Iterable[Position], heard: Mapping[str, LastHeard], since: Instant, now: Instant
) -> str:
    """Gives `position B`, for those that are out of touch and have been since that time."""

    def has_it(last: LastHeard | None) -> bool:
        return last is not None and (last.is_live(now) or since + SILENCE_MS <= last.at <= now)

    codes = sorted(one.code for one in positions if not has_it(heard.get(one.key)))
    return f"position{'s' * bool(codes[1:])} {listed(codes)}" if codes else ""


def out_of_touch(agency: Agency, now: Instant) -> str:
    """Does the same for this moment, by the status that whichever process shares has written."""
    try:
        status = msgspec.json.decode(read_small(agency.log.folder.sharing_status), type=_Status)
    except (OSError, ValueError, RecursionError, msgspec.MsgspecError):
        status = _Status()
    return unreached(other_positions(agency), status.heard, now, now)
