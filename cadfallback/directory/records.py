"""Contacts, calls made to them, and the reviews of plan documents.

The names of these fields are stored in events: add to them, and rename none.
"""

from datetime import date
from typing import Final, NamedTuple

from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    Audit,
    Erased,
    IfRevoked,
    Undo,
    set_up_by_administrator,
    written_by_anyone,
)
from cadfallback.log.records import Record
from cadfallback.wording import plain

CHAIN: Final = "authority"
STAFF: Final = "staff"
PHONES: Final = {
    "phone": "Phone",
    "office": "Office",
    "cell": "Cell",
    "home": "Home",
    "emergency": "Emergency",
    "other": "Other",
}

KINDS: Final = {
    CHAIN: "Chain of authority",
    STAFF: "Staff",
    "carrier": "Carrier",
    "vendor": "Vendor",
    "partner": "Partner center",
    "agency": "Outside agency",
    "eoc": "EOC line",
    "other": "Other",
}
"""By stored name, in the order in which they are listed."""

REACHED: Final = "reached"
NO_ANSWER: Final = "no-answer"
MESSAGE: Final = "message"
RESULTS: Final = {REACHED: "Reached", NO_ANSWER: "No answer", MESSAGE: "Left a message"}
COMING: Final = "coming"
DECLINED: Final = "declined"
ARRIVED: Final = "arrived"
RELEASED: Final = "released"
RECALL_RESULTS: Final = {
    COMING: "Coming",
    DECLINED: "Cannot come",
    NO_ANSWER: RESULTS[NO_ANSWER],
    MESSAGE: RESULTS[MESSAGE],
    ARRIVED: "Arrived",
    RELEASED: "Released",
}


class Phone(NamedTuple):
    label: str
    number: str

    def __str__(self) -> str:
        return f"{self.label.lower()} {self.number}"


class Contact(Record, frozen=True):
    """Someone to call. Its key comes from its original name and organization, and never changes."""

    topic = "contact"
    policy = set_up_by_administrator(Audit("contact", named_by="name"), conflict="contact {}")

    name: str = ""
    kind: str = "other"
    title: str = ""
    """Its title, or what it is called for, such as `Electrician`."""
    organization: str = ""
    order: int = 0
    """Its turn among those of its kind. With 0 it comes after those that have one."""
    phone: str = ""
    """A number of no stated kind. Each of these fields may hold several, between semicolons."""
    office: str = ""
    cell: str = ""
    home: str = ""
    emergency: str = ""
    """For after hours, or when the others are not answered."""
    other: str = ""
    email: str = ""
    notes: str = ""

    @property
    def kind_text(self) -> str:
        return KINDS.get(self.kind, self.kind)

    @property
    def phones(self) -> list[Phone]:
        fields = ((label, getattr(self, field)) for field, label in PHONES.items())
        return [Phone(label, one) for label, text in fields for one in text.split("; ") if one]

    @property
    def phones_text(self) -> str:
        return ", ".join(map(str, self.phones)) or "no number listed"

    @property
    def role(self) -> str:
        """Gives its title and organization, without repeating the name."""
        parts = dict.fromkeys((self.title, self.organization))
        return ", ".join(part for part in parts if part and part != self.name)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.role})" if self.role else self.name


class DirectoryUpdate(Record, frozen=True):
    """When the contacts were last edited or imported. There is one, with an empty key."""

    topic = "directory-update"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    at: StoredInstant | None = None


class PhoneCall(Record, frozen=True):
    """A call to a contact. Each is a record of its own, so concurrent ones all count.

    Its key is the running activation's, or a hyphen, and then a dot and an id. An outage's are thus
    read without the rest.
    """

    contact: str = ""
    """Blank for someone who is not in the directory."""
    name: str = ""
    title: str = ""
    """The title at the time, which is kept as the name is."""
    remark: str = ""
    at: StoredInstant = 0
    by: str = ""
    turn: int = 0
    """One more than the last, so that no clock decides which came later."""

    @property
    def whom(self) -> str:
        return self.contact or plain(self.name)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.title})" if self.title else self.name


class Attempt(PhoneCall, frozen=True):
    topic = "contact-attempt"
    policy = written_by_anyone("an attempt to reach someone", IfRevoked.HOLD, Erased.NEVER)

    result: str = NO_ANSWER
    about: str = ""

    @property
    def result_text(self) -> str:
        return RESULTS.get(self.result, self.result)


class RecallEntry(PhoneCall, frozen=True):
    """A call to one of the staff, or their arrival or release."""

    topic = "staff-recall"
    policy = written_by_anyone("an entry in the staff recall", IfRevoked.HOLD, Erased.NEVER)

    result: str = NO_ANSWER
    site: str = ""
    expected_at: StoredInstant | None = None

    @property
    def result_text(self) -> str:
        return RECALL_RESULTS.get(self.result, self.result)


class Review(Record, frozen=True):
    """When a plan document is next to be reviewed.

    Its key is the document's name in capitals, so that it outlasts an edition.
    """

    topic = "plan-review"
    policy = set_up_by_administrator(Audit("the review of plan document"), conflict=None)

    due_on: date | None = None
