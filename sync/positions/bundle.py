"""Carrying every record and attachment in one file, where there is no network."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.agency.positions import other_positions
from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.log.completeness import entries_lacking
from cadfallback.log.event import ID_BYTES
from cadfallback.log.identity import Signer
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.progress import Progress, no_progress
from cadfallback.session.session import Session
from cadfallback.wording import counted, listed
from sync.positions.board_arrival import BoardArrival, CallFinder
from sync.positions.board_first import open_calls
from sync.positions.bundled_files import files_to_carry, pieces_of, unpack
from sync.positions.envelope import (
    Envelopes,
    NewerEnvelope,
    NotForUs,
    OtherAgency,
    UnreadableEnvelope,
)
from sync.positions.evidence import lack_at, note_holding
from sync.positions.feed import Lack, board_first, count_lacking
from sync.positions.intake import Intake
from sync.positions.messages import Batch, BundlePart, Holding, Piece
from sync.positions.network import MESSAGE_BYTES

SUFFIX: Final = ".cfbundle"

_MAGIC: Final = b"CAD Fallback bundle\n"
_LENGTH_BYTES: Final = 4
# This weighs events against files in one measure of progress.
_USUAL_EVENT_BYTES: Final = 500
_AGAIN: Final = "Write it again at the position that it came from."
_FOR_THE_REST: Final = "Read a whole bundle, for no one position, from a position that has them."


class _CutShort(UnreadableEnvelope):
    pass


class _TooLarge(UnreadableEnvelope):
    pass


_CAUSES: Final = {
    _TooLarge: f"is damaged, or has a part over the limit of {MESSAGE_BYTES >> 20} MiB. {_AGAIN}",
    OtherAgency: "is another agency's, or has been altered. Check that it is the right file.",
    NewerEnvelope: "is from a newer CAD Fallback, or has been altered. Update this one to read it.",
    NotForUs: (
        "is not for this position, or has been altered. Either this position has been revoked, or "
        "the writer has not heard of it yet: then take a bundle from here to there first."
    ),
}


class BundleWritten(NamedTuple):
    events: int
    files: int
    troubles: tuple[str, ...]
    """A sentence for each file that was left out."""
    scope: str = ""
    """A sentence on how much it holds, if it was written for one position."""

    def __str__(self) -> str:
        files = f" and {counted(self.files, 'file')}" if self.files else ""
        return f"{counted(self.events, 'event')}{files}"


class BundleRead(NamedTuple):
    events: int
    new: int
    held: int
    """Of the new ones, how many wait for an administrator."""
    refused: int
    files: int
    """How many files were taken."""
    troubles: tuple[str, ...]
    """A sentence for each file that is lacking here, and could not be taken."""
    lacking: int = 0
    """How many events this position knows of and still lacks."""

    def __str__(self) -> str:
        text = f"{self.new:,} new of {counted(self.events, 'event')}."
        if self.files:
            text += f" Took {counted(self.files, 'new file')}."
        if self.held:
            text += f" Held for an administrator, under conflicts: {self.held:,}."
        if self.refused:
            text += f" Refused as altered: {self.refused:,}. Run verify where it was written."
        if self.lacking:
            text += f" This position still lacks {counted(self.lacking, 'event')}. {_FOR_THE_REST}"
        return text


def write_bundle(
    session: Session,
    path: Path,
    progress: Progress = no_progress,
    *,
    replace: bool = False,
    reader: str = "",
) -> BundleWritten:
    """Writes every record, real and drill alike, and then the files that they name.

    With a `reader`, a position's code, it leaves out what that position has said that it has.
    """
    log, attachments = session.log, Attachments(session.agency)
    lack, files_there, scope = _lack_of(session, reader) if reader else (Lack(), [], "")
    position, recognize = session.log.identity.position, partial(_recognize, session)
    output = Output(
        session.folder,
        position,
        path,
        "bundle",
        replace,
        "entries",
        recognize=recognize,
        is_noted=False,
    )
    envelopes, name, events = Envelopes(log), log.random_bytes(ID_BYTES), 0
    carried, troubles = files_to_carry(attachments, progress, files_there)
    with output.stream() as stream, ExitStack() as snapshot:
        # This is recorded first, so that the bundle holds its own audit entry.
        session.agency.audit_if_able("bundle-written", path.name)
        snapshot.enter_context(session.store.reading())
        stream.write(_MAGIC)
        holding = Holding(log.holdings.complete_ends(), [one.key for one in attachments.usable()])
        contents = chain(_contents(session, lack, carried, progress), [None])
        for index, (content, following) in enumerate(pairwise(contents)):
            assert content is not None, "only the end is marked so"
            part = BundlePart(name, index, following is None, *content, None if index else holding)
            sealed = envelopes.seal(part)
            stream.write(len(sealed).to_bytes(_LENGTH_BYTES) + sealed)
            events += len(content[0].events)
    return BundleWritten(events, len(carried), troubles, scope)


def _lack_of(session: Session, code: str) -> tuple[Lack, list[str], str]:
    """Gives what a position lacks, the files that it has, and a sentence that says which it is."""
    code, others = code.strip().upper(), other_positions(session.agency)
    if not (named := [position for position in others if position.code == code]):
        codes = listed(position.code for position in others) or "none"
        raise Refused(
            "no-such-position", f"There is no other position {code}. The others are: {codes}."
        )
    if named[1:] or (known := lack_at(session.log, named[0].id)) is None:
        return Lack(), [], f"It holds everything, since {code} has not yet said what it has."
    return *known, f"It holds only what {code} lacked when this position last heard from it."


def _recognize(session: Session, path: Path) -> RecognizedFile | None:
    """Recognizes a bundle that may be written over once it has been read here.

    Any position's counts, since one stick goes back and forth.
    """
    lacking, files = 0, set()
    with opened_to_read(path) as stream:
        if stream.read(len(_MAGIC)) != _MAGIC:
            return None
        try:
            for _, part in _parts(stream, Envelopes(session.log)):
                lacking += count_lacking(session.log, part.batch)
                files |= {part.piece.key} if part.piece else set()
        except UnreadableEnvelope:
            return None
    lacking += sum(file.key in files for file in Attachments(session.agency).missing())
    return RecognizedFile(lambda: lacking)


def _contents(
    session: Session, lack: Lack, files: list[Attachment], progress: Progress
) -> Iterator[tuple[Batch, Piece | None]]:
    done = lack.size(session.log) * _USUAL_EVENT_BYTES
    total = done + sum(file.size for file in files)
    for batch, _, remaining in board_first(session, lack, for_anyone=True):
        progress(max(0, done - remaining * _USUAL_EVENT_BYTES), total)
        yield batch, None
    for file in files:
        for piece in pieces_of(Attachments(session.agency), file):
            progress(done := done + len(piece.content), total)
            yield Batch(), piece


def read_bundle(session: Session, path: Path, progress: Progress = no_progress) -> BundleRead:
    """Stores what the bundle has and this position lacks, after checking all of the file."""
    envelopes = Envelopes(session.log)
    with opened_to_read(path) as stream:
        if stream.read(len(_MAGIC)) != _MAGIC:
            raise Refused(
                "not-a-bundle", f"{path} is not a bundle, or its start is damaged. Check the name."
            )
        try:
            count, endings = 0, CallFinder(open_calls(session))
            for _, part in _parts(stream, envelopes):
                progress(0, 1)
                count += 1
                endings.look_through(part.batch)
        except UnreadableEnvelope as why:
            damage = (
                "is cut short" if isinstance(why, _CutShort) else "is damaged or has been altered"
            )
            cause = _CAUSES.get(type(why), f"{damage}. {_AGAIN}")
            raise Refused("bundle-unreadable", f"{path} {cause} Nothing was changed.") from None
        parts = _parts_again(stream, envelopes, path)
        reading = _store(session, envelopes, parts, endings, lambda done: progress(done, count))
    session.agency.audit_if_able("bundle-read", f"{path.name}: {reading}")
    return reading


def _store(
    session: Session,
    envelopes: Envelopes,
    parts: Iterator[tuple[Signer, BundlePart]],
    endings: CallFinder,
    progress: Callable[[int], object],
) -> BundleRead:
    log = session.log
    intake, board, held_before = (
        Intake(session, envelopes),
        BoardArrival(session),
        log.admission.held(),
    )
    events = new = refused = 0

    def pieces_after_storing_events() -> Iterator[Piece]:
        nonlocal events, new, refused
        holding = None
        for sender, part in parts:
            progress(part.index)
            is_member, holding = log.membership.is_member(sender.position), holding or part.holding
            taken = intake.take(part.batch, from_member=is_member)
            events += len(part.batch.events)
            new, refused = new + len(taken.new.events), refused + taken.refused
            if log.membership.is_member(sender.position):
                board.follow(part.batch, taken.refused)
                if part.batch.outline:
                    for batch in endings.batches():
                        new += len(intake.take(batch, from_member=True).new.events)
                if part.is_last and holding:
                    note_holding(log, sender.position, holding)
            if part.piece:
                yield part.piece

    try:
        files = unpack(Attachments(session.agency), pieces_after_storing_events())
    finally:
        intake.settle()
    held = len(log.admission.held() - held_before)
    return BundleRead(events, new, held, refused, *files, entries_lacking(log))


def _parts_again(
    stream: BinaryIO, envelopes: Envelopes, path: Path
) -> Iterator[tuple[Signer, BundlePart]]:
    try:
        yield from _parts(stream, envelopes)
    except (UnreadableEnvelope, OSError):
        raise Refused(
            "file-changed", f"{path} changed while it was being read. Read it again."
        ) from None


def _parts(stream: BinaryIO, envelopes: Envelopes) -> Iterator[tuple[Signer, BundlePart]]:
    stream.seek(len(_MAGIC))
    before: BundlePart | None = None
    while before is None or not before.is_last:
        sender, part, _ = envelopes.open(_frame(stream))
        if not isinstance(part, BundlePart):
            raise UnreadableEnvelope
        expected = (before.bundle, before.index + 1) if before else (part.bundle, 0)
        if (part.bundle, part.index) != expected:
            raise UnreadableEnvelope
        yield sender, (before := part)
    if stream.read(1):
        raise UnreadableEnvelope


def _frame(stream: BinaryIO) -> bytes:
    prefix = stream.read(_LENGTH_BYTES)
    if (length := int.from_bytes(prefix)) > MESSAGE_BYTES:
        raise _TooLarge
    frame = stream.read(length)
    if len(prefix) < _LENGTH_BYTES or len(frame) < length:
        raise _CutShort
    return frame
