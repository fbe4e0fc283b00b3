"""An administrator's changes to the contacts, by hand or from a file. Drills share them."""

from collections.abc import Container, Sequence
from itertools import count
from typing import Final

from msgspec.structs import asdict, replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import ImportCount, import_entries, remove_entries
from cadfallback.agency.entries import list_code
from cadfallback.agency.people import Role
from cadfallback.directory.contacts import digits_of, directory_of
from cadfallback.directory.phone_numbers import numbers_in
from cadfallback.directory.records import KINDS, PHONES, Contact, DirectoryUpdate
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.records import Record
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import plain

FIELDS: Final = Contact.__struct_fields__[len(Record.__struct_fields__) :]

_LONGEST_KEY: Final = 200


def save_contact(agency: Agency, typed: Contact, before: Contact | None = None) -> Contact:
    """Saves what differs from `before`, so that a change made meanwhile elsewhere is kept."""
    agency.require(Role.ADMINISTRATOR, "change the contacts")
    contact = _checked(typed)
    with agency.log.act():
        key = before.key if before else free_key(contact, agency.records.keys(Contact, False))
        contact = replace(contact, key=key, removed=False)
        changed = [f for f in FIELDS if not before or getattr(contact, f) != getattr(before, f)]
        others = [one for one in directory_of(agency) if one.key != key]
        if any(_likeness(one) == _likeness(contact) for one in others):
            raise Refused(
                "already-listed",
                f"{contact.label} is already listed. Edit that one, or give this one "
                "a title or an organization that tells them apart.",
            )
        agency.save(contact, [*changed, "removed"])
        if contact.order and {"order", "kind"} & {*changed}:
            _make_room(agency, contact, others)
        agency.save(_update_now(agency))
    return contact


def remove_contact(agency: Agency, contact: Contact) -> None:
    """Removes a contact. Attempts and the recall keep the name."""
    with agency.log.act():
        remove_entries(agency, Contact, [contact.key])
        agency.save(_update_now(agency))


def import_contacts(
    agency: Agency, contacts: Sequence[Record], progress: Progress = no_progress
) -> ImportCount:
    return import_entries(agency, contacts, FIELDS, progress, along_with=[_update_now(agency)])


def first_key(contact: Contact) -> str:
    """Makes a key from the name, so that a file imported at two positions adds each once."""
    parts = dict.fromkeys(filter(None, map(plain, (contact.name, contact.organization))))
    return list_code(", ".join(parts)[:_LONGEST_KEY])


def free_key(contact: Contact, taken: Container[str]) -> str:
    """Makes an unused key. That of a removed contact would bring its old numbers back."""
    first = first_key(contact)
    keys = (f"{first} ({number})" if number > 1 else first for number in count(1))
    return next(key for key in keys if key not in taken)


def _checked(typed: Contact) -> Contact:
    texts = {
        field: " ".join(checked_text(field, value).split())
        for field, value in asdict(typed).items()
        if isinstance(value, str)
    }
    texts["name"] = texts["name"] or texts["organization"] or texts["title"]
    if not plain(texts["name"]):
        raise Refused(
            "contact-name-needed", "A contact needs a name: of a person, an organization or a line."
        )
    if typed.kind not in KINDS:
        raise Refused(
            "contact-kind-needed", f"Choose a kind of contact: {', '.join(KINDS.values())}."
        )
    for field, label in PHONES.items():
        if texts[field] and not digits_of(texts[field]):
            raise Refused(
                "not-a-phone-number", f"“{label}” takes a telephone number. Put words under Notes."
            )
        texts[field] = checked_text(field, "; ".join(numbers_in(texts[field])))
    return replace(typed, **texts)


def _likeness(contact: Contact) -> tuple[str, str]:
    return contact.kind, plain(contact.label)


def _make_room(agency: Agency, contact: Contact, others: Sequence[Contact]) -> None:
    """Puts the contact before whoever had its place, and numbers the order from 1 with no gap."""
    turns = [one for one in others if one.kind == contact.kind and one.order > 0]
    turns.insert(contact.order - 1, contact)
    for order, one in enumerate(turns, 1):
        agency.save(replace(one, order=order), ["order"])


def _update_now(agency: Agency) -> DirectoryUpdate:
    return DirectoryUpdate("", at=agency.log.now())
