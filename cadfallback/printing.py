"""What is printed or saved as a PDF: its audit entry, and which earlier file it may replace."""

import re
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

from cadfallback.agency.agency import Audited
from cadfallback.clock import SECOND_MS, iso
from cadfallback.dispatch.calls.disclosure import record_printing
from cadfallback.dispatch.context import Context
from cadfallback.errors import StoreFault
from cadfallback.files import read_small
from cadfallback.log.event import time_key
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.session.recovery.loss import loss_of
from cadfallback.session.session import Session

_LARGEST_BYTES: Final = 64 << 20
_LAYING_OUT_MS: Final = 10 * SECOND_MS


class PdfKind(StrEnum):
    """A kind of document. An old file is recognized only if its title has the first word here."""

    AFTER_ACTION = "after-action"
    BLANKS = "blanks"
    CHECKLIST_RECORD = "checklist"
    DISCLOSURE_NOTICE = "disclosure"
    EMERGENCY_CODE = "emergency-code"
    GO_KIT = "go-kit"
    PASSWORD_SLIPS = "passwords"
    RECONCILIATION = "reconciliation"
    RECOVERY_KEY = "recovery-key"
    SCORE_SHEET = "score"
    SENT_CARD = "sent-card"
    SHIFT_REPORT = "shift-report"
    SITUATION = "situation"
    SNAPSHOT = "snapshot"
    UNSENT_CARD = "unsent-card"


class _Series(NamedTuple):
    """A document whose latest edition supersedes the earlier ones, although their names differ."""

    name: str
    has_drills: bool = False


_SERIES: Final = {
    PdfKind.SNAPSHOT: _Series("snapshot", has_drills=True),
    PdfKind.SITUATION: _Series("situation report", has_drills=True),
    PdfKind.SHIFT_REPORT: _Series("shift report", has_drills=True),
    PdfKind.GO_KIT: _Series("go-kit"),
    PdfKind.EMERGENCY_CODE: _Series("emergency code sheet"),
    PdfKind.RECOVERY_KEY: _Series("recovery key sheet"),
}
# The store cannot make these again, or makes the next with other numbers.
_UNIQUE: Final = (PdfKind.BLANKS, PdfKind.PASSWORD_SLIPS, PdfKind.UNSENT_CARD)


class Printout(NamedTuple):
    """A document that is ready to be laid out, for a printer or a file."""

    kind: PdfKind
    name: str
    """What the audit and the preview's title call it."""
    file_stem: str
    write: Callable[[BinaryIO], object]
    """Writes the PDF. It does not use the caller's connection, so any thread may call it."""
    is_urgent: bool = False
    """It goes to the default printer without waiting to be asked."""
    is_numbered: bool = False
    """It goes once to a printer or a file, since a second copy would have the same numbers."""
    on_leaving: Callable[[], object] = lambda: None
    """Called once a printer or a file has taken it."""
    on_abandoning: Callable[[], object] = lambda: None
    """Called if its preview is closed with no page printed or saved."""


def save_printout(
    session: Session, drill: bool, printout: Printout, path: Path, *, replace: bool
) -> None:
    """Saves a printout as a file. One that is refused its file is not audited as printed."""
    output = pdf_output(session, drill, printout.kind, path, replace=replace, name=printout.name)
    with output.stream() as stream:
        write_printout(session.context(drill), printout, stream)


def write_printout(context: Context, printout: Printout, stream: BinaryIO) -> None:
    """Records the printing in the audit, and then writes the PDF."""
    record_printing(context, printout.name)
    printout.write(stream)


def pdf_output(
    session: Session, drill: bool, kind: PdfKind, path: Path, *, replace: bool, name: str = ""
) -> Output:
    """Returns the file for a PDF, which may replace only an earlier edition of the same document.

    `name` is the printout's. It tells two reports of one kind apart.
    """
    series = _SERIES.get(kind)
    name = series.name if series else name or kind.value
    drill = drill and (series is None or series.has_drills)
    output = Output(
        session.folder,
        session.log.identity.position,
        path,
        f"drill {name}" if drill and "drill" not in name else name,
        replace,
    )
    if kind in _UNIQUE:
        output.is_noted = False
        return output
    output.recognize = partial(_recognize, session.context(drill), kind, name)
    # A report from a store that has since been lost may have calls that never came back.
    with suppress(StoreFault):
        if series is None and (loss := loss_of(session)):
            output.kind += f" from the store begun {iso(loss.at, session.agency.zone)}"
    return output


def _recognize(context: Context, kind: PdfKind, name: str, path: Path) -> RecognizedFile | None:
    """Recognizes a PDF from before written files were noted, by its title and its audit entry."""
    from cadfallback.pdf_reading import first_page_of

    page = first_page_of(read_small(path, _LARGEST_BYTES))
    if page is None or page.creator != "CAD Fallback":
        return None
    has_title = kind.partition("-")[0] in page.title.casefold()
    if not has_title or ("DRILL" in page.text.partition("\n")[0]) != context.drill:
        return None
    keys = time_key(page.made_at - _LAYING_OUT_MS), time_key(page.made_at + SECOND_MS)
    is_ours = any(
        isinstance(event.change, Audited)
        and event.change.action == "print"
        and re.match(rf"{re.escape(name)}\b", event.change.detail)
        and event.writer.startswith(context.position_id)
        for event in context.journal.filed(context.drill, Audited.filed_under, *keys)
    )
    return RecognizedFile() if is_ours else None
