"""Carrying every record and attachment in one file, where there is no network."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.log.event import ID_BYTES
from cadfallback.log.identity import Signer
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.progress import Progress, no_progress
from cadfallback.session.session import Session
from cadfallback.wording import counted
from sync.positions.bundled_files import files_to_carry, pieces_of, unpack
from sync.positions.envelope import (
    Envelopes,
    NewerEnvelope,
    NotForUs,
    OtherAgency,
    UnreadableEnvelope,
)
from sync.positions.feed import count_lacking, every_page
from sync.positions.intake import Intake
from sync.positions.messages import Batch, BundlePart, Piece
from sync.positions.network import MESSAGE_BYTES

SUFFIX: Final = ".cfbundle"

_MAGIC: Final = b"CAD Fallback bundle\n"
_LENGTH_BYTES: Final = 4
# This weighs events against files in one measure of progress.
_USUAL_EVENT_BYTES: Final = 500
_AGAIN: Final = "Write it again at the position that it came from."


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

    def __str__(self) -> str:
        text = f"{self.new:,} new of {counted(self.events, 'event')}."
        if self.files:
            text += f" Took {counted(self.files, 'new file')}."
        if self.held:
            text += f" Held for an administrator, under conflicts: {self.held:,}."
        if self.refused:
            text += f" Refused as altered: {self.refused:,}. Run verify where it was written."
        return text


def write_bundle(
    session: Session, path: Path, progress: Progress = no_progress, *, replace: bool = False
) -> BundleWritten:
    """Writes every record, real and drill alike, and then the files that they name."""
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
    envelopes, name, events = Envelopes(session.log), session.log.random_bytes(ID_BYTES), 0
    carried, troubles = files_to_carry(Attachments(session.agency), progress)
    with output.stream() as stream, ExitStack() as snapshot:
        # This is recorded first, so that the bundle holds its own audit entry.
        session.agency.audit_if_able("bundle-written", path.name)
        snapshot.enter_context(session.store.reading())
        stream.write(_MAGIC)
        contents = chain(_contents(session, carried, progress), [None])
        for index, (content, following) in enumerate(pairwise(contents)):
            assert content is not None, "only the end is marked so"
            sealed = envelopes.seal(BundlePart(name, index, following is None, *content))
            stream.write(len(sealed).to_bytes(_LENGTH_BYTES) + sealed)
            events += len(content[0].events)
    return BundleWritten(events, len(carried), troubles)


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
    session: Session, files: list[Attachment], progress: Progress
) -> Iterator[tuple[Batch, Piece | None]]:
    done = session.log.journal.last_arrival * _USUAL_EVENT_BYTES
    total = done + sum(file.size for file in files)
    for batch, upto, _ in every_page(session.log):
        progress(upto * _USUAL_EVENT_BYTES, total)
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
            count = 0
            for _ in _parts(stream, envelopes):
                progress(0, 1)
                count += 1
        except UnreadableEnvelope as why:
            damage = (
                "is cut short" if isinstance(why, _CutShort) else "is damaged or has been altered"
            )
            cause = _CAUSES.get(type(why), f"{damage}. {_AGAIN}")
            raise Refused("bundle-unreadable", f"{path} {cause} Nothing was changed.") from None
        reading = _store(session, envelopes, _parts_again(stream, envelopes, path), count, progress)
    session.agency.audit_if_able("bundle-read", f"{path.name}: {reading}")
    return reading


def _store(
    session: Session,
    envelopes: Envelopes,
    parts: Iterator[tuple[Signer, BundlePart]],
    count: int,
    progress: Progress,
) -> BundleRead:
    intake, held_before = Intake(session, envelopes), session.log.admission.held()
    events = new = refused = 0

    def pieces_after_storing_events() -> Iterator[Piece]:
        nonlocal events, new, refused
        for sender, part in parts:
            progress(part.index, count)
            is_member = session.log.membership.is_member(sender.position)
            taken = intake.take(part.batch, from_member=is_member)
            events += len(part.batch.events)
            new, refused = new + len(taken.new.events), refused + taken.refused
            if part.piece:
                yield part.piece

    try:
        files = unpack(Attachments(session.agency), pieces_after_storing_events())
    finally:
        intake.settle()
    return BundleRead(events, new, len(session.log.admission.held() - held_before), refused, *files)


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
