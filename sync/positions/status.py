"""The state of sharing, for the screen and for other processes. It holds nothing of any call."""

from contextlib import suppress
from enum import Enum, auto
from typing import Final, Literal, NamedTuple

import msgspec

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachments
from cadfallback.agency.hearing import SILENCE_MS, LastHeard
from cadfallback.agency.people import Position
from cadfallback.clock import SECOND_MS, Instant
from cadfallback.files import read_small
from cadfallback.log.folder import DataFolder
from cadfallback.wording import counted, mebibytes, roughly

POSITION_HEADINGS: Final = ("Position", "Job", "Heard", "Clock")
SHUT_OUT: Final = (
    "This position has been revoked. It hears nothing, and what is entered here reaches no board."
)

# Less than this may be the time that a beacon spent on its way.
_CLOCK_DIFFERENCE_MS: Final = 3 * SECOND_MS


class Transfer(msgspec.Struct, frozen=True):
    key: str
    """The attachment's. Its name stays in the store, which is encrypted."""
    arrived_bytes: int


class SharingStatus(msgspec.Struct, frozen=True):
    at: Instant = 0
    heard: dict[str, LastHeard] = {}
    """By the position's key."""
    trouble: str = ""
    is_shut_out: bool = False
    remaining: int = 0
    """About how many events are still to come, while catching up."""
    transfer: Transfer | None = None
    damaged_at: str = ""
    """The code of a position that gave a bad copy of a file that is still lacking."""
    lacks: Literal["", "board", "history"] = ""
    """What is incomplete here. The window fills it in from the store."""

    @property
    def is_board_incomplete(self) -> bool:
        """A catch-up with the last release gives no outline, and may bring anything."""
        return self.lacks == "board" or (self.remaining > 0 and not self.lacks)

    @property
    def heard_at(self) -> dict[str, Instant]:
        return {key: heard.at for key, heard in self.heard.items()}

    @property
    def damage_text(self) -> str:
        text = f"Position {self.damaged_at} has a damaged file. Run verify --repair there."
        return text if self.damaged_at else ""


class LinkState(Enum):
    LIVE = auto()
    LOST = auto()
    NEVER = auto()


class PeerStatus(NamedTuple):
    """Describes another position as this one knows it."""

    position: Position
    link: LinkState
    silent_ms: int = 0
    ahead_ms: int = 0
    """0 unless its clock is plainly different."""
    via: str = ""

    @property
    def heard_text(self) -> str:
        if self.link is LinkState.LIVE:
            return f"in touch through {self.via}" if self.via else "in touch"
        if self.link is LinkState.NEVER:
            return "never heard"
        # If this clock has been put back since, there is no telling how long.
        return f"unheard {roughly(self.silent_ms)}" if self.silent_ms else "unheard"

    @property
    def clock_text(self) -> str:
        way = "ahead" if self.ahead_ms > 0 else "behind"
        return f"clock {roughly(abs(self.ahead_ms))} {way}" if self.ahead_ms else ""


def peer_statuses(
    positions: list[Position], status: SharingStatus, now: Instant
) -> list[PeerStatus]:
    codes = {position.key: position.code for position in positions}
    return [_peer_status(p, status.heard.get(p.key), now, codes) for p in positions]


def position_rows(
    agency: Agency, positions: list[Position], status: SharingStatus
) -> list[list[str]]:
    log, rows = agency.log, []
    membership = log.membership
    for each in peer_statuses(positions, status, log.clock()):
        if each.position.id == log.identity.position:
            heard = ["this position", ""]
        elif membership.is_member(each.position.id):
            heard = [each.heard_text, each.clock_text.removeprefix("clock ")]
        else:
            heard = ["revoked", ""]
        rows.append([each.position.code, each.position.job_text, *heard])
    return rows


def files_line(agency: Agency, status: SharingStatus) -> str:
    """Describes the files that are still to come, or returns "" if there are none."""
    if not (missing := Attachments(agency).missing()):
        return ""
    transfer = status.transfer
    first = next((each for each in missing if transfer and each.key == transfer.key), missing[0])
    more = f", and then {counted(len(missing) - 1, 'more file')}" if len(missing) > 1 else ""
    if transfer and transfer.key == first.key:
        percent = 100 * transfer.arrived_bytes // first.size
        return f"Fetching the {first.label} ({percent}% of {mebibytes(first.size)}){more}."
    how = status.damage_text or "Files come from a position in touch that has them, or by bundle."
    return f"Waiting for the {first.label} ({mebibytes(first.size)}){more}. {how}"


def _peer_status(
    position: Position, heard: LastHeard | None, now: Instant, codes: dict[str, str]
) -> PeerStatus:
    if heard is None:
        return PeerStatus(position, LinkState.NEVER)
    ahead_ms = heard.ahead_ms if abs(heard.ahead_ms) >= _CLOCK_DIFFERENCE_MS else 0
    link = LinkState.LIVE if heard.is_live(now) else LinkState.LOST
    return PeerStatus(position, link, max(0, now - heard.at), ahead_ms, codes.get(heard.via, ""))


def read_status(folder: DataFolder, now: Instant) -> SharingStatus:
    """Reads the status file. If it is stale, only when each position was last heard is kept."""
    try:
        status = msgspec.json.decode(read_small(folder.sharing_status), type=SharingStatus)
    except (OSError, ValueError, RecursionError, msgspec.MsgspecError):
        return SharingStatus()
    return status if abs(now - status.at) <= SILENCE_MS else SharingStatus(heard=status.heard)


def write_status(folder: DataFolder, status: SharingStatus) -> None:
    """Writes the status file without flushing: it is written every second, and can be lost."""
    with suppress(OSError):
        partial = folder.sharing_status.with_suffix(".partial")
        partial.write_bytes(msgspec.json.encode(status))
        partial.replace(folder.sharing_status)
