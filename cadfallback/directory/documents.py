"""The agency's own plans: kept encrypted as attachments, and so held by every position."""

from datetime import date, timedelta
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.agency.entries import list_code
from cadfallback.agency.people import Role
from cadfallback.clock import date_text, local
from cadfallback.directory.records import Review
from cadfallback.errors import Refused, StoreFault
from cadfallback.files import flush_file, opened_to_read
from cadfallback.limits import PLAN_PDF_BYTES, checked_text
from cadfallback.log.crypto import WrongKey, decrypt, encrypt, new_key
from cadfallback.log.hashing import digest
from cadfallback.wording import counted, mebibytes

PLAN: Final = "plan"
"""The kind of attachment."""
DOCUMENT_HEADINGS: Final = ("Name", "Contents", "Review by", "Added", "By", "Here")

_PURPOSE: Final = b"cadfallback plan document"
_PDF: Final = b"P"
_TEXT: Final = b"T"
_SEALING_BYTES: Final = 1024
_REVIEW_DAYS: Final = 365


class DocumentContent(NamedTuple):
    data: bytes
    """A PDF, or else text in UTF-8."""
    is_pdf: bool


class PlanDocument(NamedTuple):
    file: Attachment
    """Its newest edition."""
    readable: Attachment | None
    """The newest that has reached this position."""
    review_on: date | None

    @property
    def name(self) -> str:
        return self.file.name

    def is_overdue(self, today: date) -> bool:
        return self.review_on is not None and self.review_on < today

    def cells(self, agency: Agency) -> tuple[str, ...]:
        file = self.file
        review = date_text(self.review_on) + " OVERDUE" * self.is_overdue(agency.today)
        added = date_text(local(file.added_at, agency.zone).date())
        here = (
            "Yes" if self.readable == file else "An older edition" if self.readable else "Not yet"
        )
        return file.name, file.summary, review, added, file.added_by, here


def documents_of(agency: Agency) -> list[PlanDocument]:
    """Lists the plan documents by name."""
    attachments = Attachments(agency)
    here = {one.name.casefold(): one for one in attachments.usable() if one.kind == PLAN}
    return [
        PlanDocument(one, here.get(one.name.casefold()), _review_on(agency, one.name))
        for one in attachments.listed()
        if one.kind == PLAN
    ]


def document_named(agency: Agency, name: str) -> PlanDocument:
    for document in documents_of(agency):
        if list_code(document.name) == list_code(name):
            return document
    raise Refused(
        "no-such-document",
        f"There is no plan document named {name[:60]}. Check its name in the list.",
    )


def add_document(
    agency: Agency,
    name: str,
    content: DocumentContent,
    pages: int = 0,
    review_on: date | None = None,
    replace: bool = True,
) -> str:
    """Adds a document, replacing one of that name if it may, and says what it did.

    With no date, a new document or edition is due for review in a year.
    """
    agency.require(Role.ADMINISTRATOR, "add a plan document")
    if not (name := " ".join(checked_text("name", name).split())):
        raise Refused(
            "document-name-needed", "A plan document needs a name, such as Evacuation plan."
        )
    attachments, plain = Attachments(agency), (_PDF if content.is_pdf else _TEXT) + content.data
    before, content_hash = attachments.named(PLAN, name), digest(plain).hex()
    is_same = before is not None and before.content_hash == content_hash
    if before and not (is_same or replace):
        raise Refused(
            "document-exists",
            f"There is already another document named {before.name}, and it has not been touched. "
            "Rename this file, or use Replace (--replace) if it is a new edition.",
        )
    if before is None or not is_same or not _is_sound_here(attachments, before):
        what = f"PDF, {counted(pages, 'page')}" if content.is_pdf else "Text"
        summary, secret = f"{what}, {mebibytes(len(plain))}", new_key()
        described = Attachment(
            "", kind=PLAN, name=name, secret=secret, content_hash=content_hash, summary=summary
        )
        with attachments.scratch() as path:
            with path.open("xb") as stream:
                stream.write(encrypt(secret, _PURPOSE, plain))
                flush_file(stream)
            attachments.add(path, described)
    kept = _review_on(agency, name) if is_same else None
    due_on = set_review(agency, name, review_on or kept)
    did = f"{name} is unchanged" if is_same else f"{'Replaced' if before else 'Added'} {name}"
    return f"{did}. Review it by {date_text(due_on)}"


def set_review(agency: Agency, name: str, due_on: date | None = None) -> date:
    """Sets when a document is next to be reviewed. With no date, that is in a year."""
    agency.require(Role.ADMINISTRATOR, "set a review date")
    due_on = due_on or agency.today + timedelta(_REVIEW_DAYS)
    agency.save(Review(list_code(name), due_on=due_on))
    return due_on


def remove_document(agency: Agency, document: PlanDocument) -> None:
    Attachments(agency).remove(PLAN, document.name)


def read_document(attachments: Attachments, document: PlanDocument) -> DocumentContent:
    """Decrypts a document into memory. It does not use the store, so any thread may call it."""
    if (file := document.readable) is None:
        raise Refused(
            "document-not-here",
            f"{document.name} has not reached this position. It comes by network or bundle from "
            "one that has it.",
        )
    if file.size > PLAN_PDF_BYTES + _SEALING_BYTES:
        raise Refused(
            "file-too-large",
            f"{document.name} is over the limit of {mebibytes(PLAN_PDF_BYTES)}. Split it.",
        )
    with opened_to_read(attachments.path(file)) as stream:
        sealed = stream.read(file.size + 1)
    try:
        plain = decrypt(file.secret, _PURPOSE, sealed)
    except WrongKey:
        attachments.discard_if_damaged(file)
        raise StoreFault(
            f"This position's copy of {document.name} is damaged. Another comes by network or "
            "bundle from a position that has it. If none has, add it again."
        ) from None
    if not plain.startswith((_PDF, _TEXT)):
        raise Refused(
            "newer-format", f"{document.name} was added by a newer version. Update this position."
        )
    return DocumentContent(plain[1:], plain.startswith(_PDF))


def _is_sound_here(attachments: Attachments, file: Attachment) -> bool:
    return attachments.is_here(file) and not attachments.is_damaged(file)


def _review_on(agency: Agency, name: str) -> date | None:
    review = agency.entry(Review, list_code(name))
    return review.due_on if review else None
