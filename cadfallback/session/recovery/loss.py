"""What a fresh store knows of the one that it follows, and what it still lacks."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Final

import msgspec

from cadfallback.access.key_file import has_lost_set_up
from cadfallback.agency.attachments import Attachments
from cadfallback.agency.people import Role
from cadfallback.clock import DAY_MS, Instant, local
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.derived.numbering import Number
from cadfallback.log.event import UNDECODABLE, encode
from cadfallback.session.recovery.startup_file import DraftRow, StartupData, StoreProgress
from cadfallback.session.session import Session
from cadfallback.wording import counted, listed

_FACT: Final = "loss"
# Each is more than a position adds between two writes of the startup file, or in a day since its
# last backup.
_NUMBERS_SKIPPED: Final = 1000
_DEPTH_SKIPPED: Final = 1_000_000
_MOST_NAMED: Final = 5


class StoreLoss(msgspec.Struct, frozen=True):
    """Records that a store was lost. It is in the new one, so a refill goes on after a restart."""

    at: Instant
    cause: str
    """A sentence, such as `The store was damaged.`"""
    progress: StoreProgress = msgspec.field(name="tally")
    backups: list[bytes] = []
    """The paths of the files to refill from, when one is being restored."""
    backup_key: bytes = b""
    is_refilled: bool = False
    awaits_folder: bool = True
    """The automatic backups have not been read yet."""
    salvaged: int = 0
    restored: int = 0
    is_noted: bool = False
    """Someone has seen what is missing."""


def loss_of(session: Session) -> StoreLoss | None:
    stored = session.store.fact(_FACT)
    return msgspec.msgpack.decode(stored, type=StoreLoss) if stored else None


def change_loss(session: Session, **changes: object) -> None:
    with session.store.writing():
        if loss := loss_of(session):
            session.store.set_fact(_FACT, encode(msgspec.structs.replace(loss, **changes)))


def acknowledge_loss(session: Session) -> None:
    """Takes the loss out of the alert strip. What is missing still comes if anyone has it."""
    session.agency.require(Role.DISPATCHER, "take note of what is missing")
    change_loss(session, is_noted=True)


def start_after(
    session: Session, loss: StoreLoss, startup: StartupData, drafts: Iterable[DraftRow]
) -> None:
    """Readies an empty store for calls, clear of all that the lost one may have given out."""
    log, store, reached = session.log, session.store, loss.progress
    with log.transaction():
        log.accept(startup.events, startup.signers)
        for row in drafts:
            with suppress(*UNDECODABLE):
                if msgspec.msgpack.decode(row[2], type=Draft).id == row[0]:
                    store.run("INSERT OR IGNORE INTO drafts VALUES (?, ?, ?)", *row)
        # With no settings the zone is UTC, and the agency's day may be the next.
        today = local(loss.at + (0 if startup.events else DAY_MS), session.agency.zone)
        known = reached.highest_counter if loss.at - reached.at < 2 * DAY_MS else 0
        last_skipped = -(-(known + _NUMBERS_SKIPPED) // 100) * 100
        session.context().calls.skip_numbers(last_skipped, f"{today:%y%m%d}")
        store.set_fact(_FACT, encode(loss))
    # What is entered from now on is to outweigh what comes back, as it would have.
    with log.transaction():
        session.agency.audit(
            "restore" if loss.backups else "store-replaced", loss.cause, drill=False
        )
        log.journal.deepen(reached.deepest + _DEPTH_SKIPPED)


def loss_report(session: Session, loss: StoreLoss) -> str:
    """Describes the loss. What is missing shrinks as the other positions send what they have."""
    with session.store.reading():
        missing = list(_missing(session, loss.progress))
    lacks = f"Missing: {listed(missing)}." if missing else "Nothing is known to be missing."
    if loss.backups:
        later = "What was entered after that can come only from another position."
        return f"{loss.cause} {lacks} {later}"
    sources = f"{loss.salvaged:,} from the old file and {loss.restored:,} from backups"
    return (
        f"{loss.cause} {lacks} Check the open calls and the units, since the last entries may be "
        f"lost without trace. Entries brought back: {sources}."
    )


def _missing(session: Session, reached: StoreProgress) -> Iterator[str]:
    if has_lost_set_up(session.agency):
        yield "the accounts, the settings and any earlier calls"
    calls = session.context().calls
    lacked = [
        number
        for number in reached.numbers
        if not (
            calls.numbered(False, *(its := Number.of(number))) or calls.once_numbered(False, *its)
        )
    ]
    if lacked:
        more = f" and {len(lacked) - _MOST_NAMED:,} more" if lacked[_MOST_NAMED:] else ""
        yield f"{counted(len(lacked), 'call')} ({', '.join(lacked[:_MOST_NAMED])}{more})"
    if events := _events_lacked(session, reached):
        yield f"at least {counted(events, 'entry', 'entries')}"
    yield from (f"the {one.label}" for one in Attachments(session.agency).missing())


def _events_lacked(session: Session, reached: StoreProgress) -> int:
    holdings, lacked = session.log.holdings, 0
    for writer in holdings.shortfalls().keys() | reached.tips.keys():
        named = session.store.value("SELECT named_seq FROM writers WHERE writer = ?", writer)
        last = max(holdings.head(writer), named or 0, reached.tips.get(writer, 0))
        if holdings.whole_to(writer) < last:
            lacked += max(0, last - holdings.size(writer))
    return lacked
