"""The agency's contacts, and which of them fit a name, a job or a search."""

from collections.abc import Iterable, Sequence
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.agreements import Agreement
from cadfallback.clock import Instant
from cadfallback.directory.records import CHAIN, KINDS, STAFF, Contact, DirectoryUpdate
from cadfallback.dispatch.model.unit import name_order
from cadfallback.wording import plain

# What a checklist asks for, and what else an agency may have called it.
_JOBS: Final = (
    "it, information technology, information systems, help desk, helpdesk, system administrator, "
    "systems administrator, network administrator",
    "phone carrier, telephone carrier, phone company, telephone company, telco, carrier",
    "electrician, electrical, electric contractor",
    "radio technician, radio tech, radio shop, radio repair, radio service, radio maintenance",
    "state 911 board, 911 board, state 911",
    "watch commander, shift commander, duty commander, duty officer",
    "partner center, neighboring center, backup psap",
    "eoc line, emergency operations center, eoc",
)
_FEWEST_DIGITS: Final = 3
_PARTNER: Final = "partner"
_DIGITS_WITH_COUNTRY: Final = 11


def directory_of(agency: Agency) -> list[Contact]:
    """Lists the contacts by kind, and within a kind in the order of calling."""
    places = {kind: place for place, kind in enumerate(KINDS)}
    return sorted(
        (one for one in agency.records.all(Contact) if one.name),
        key=lambda one: (
            (places.get(one.kind, len(places)), one.order <= 0, one.order),
            name_order(one.organization.upper() if one.kind == "eoc" else ""),
            name_order(one.name.upper()),
        ),
    )


def with_partners(contacts: Sequence[Contact], agreements: Iterable[Agreement]) -> list[Contact]:
    """Adds each center that has an agreement, and that nobody has listed as a contact."""
    listed = {plain(one.name) for one in contacts if one.kind == _PARTNER}
    partners = (_partner(one) for one in agreements if plain(one.title) not in listed)
    return [*contacts, *partners]


def _partner(agreement: Agreement) -> Contact:
    numbers = (way.address for way in agreement.ways if len(digits_of(way.address)) >= 7)
    ways = ", ".join(map(str, agreement.ways))
    key, office = f"{_PARTNER} {agreement.key}", next(numbers, "")
    return Contact(key, name=agreement.title, kind=_PARTNER, office=office, notes=ways)


def staff_of(agency: Agency) -> list[Contact]:
    """Lists the staff in the order of calling."""
    return [one for one in directory_of(agency) if one.kind == STAFF]


def contacts_changed_at(agency: Agency) -> Instant | None:
    """Gives when the contacts were last edited or imported.

    An import that finds nothing to change counts: it shows that the list is current.
    """
    update = agency.entry(DirectoryUpdate, "")
    return update.at if update else None


def fitting(contacts: Sequence[Contact], wanted: str) -> list[Contact]:
    """Lists the contacts that a name, a job or a kind stands for, the best first."""
    if not (phrase := plain(wanted)):
        return []
    if kind := kind_named(phrase):
        return [one for one in contacts if one.kind == kind]
    others = next((names for job in _JOBS if phrase in (names := job.split(", "))), [])
    ranked = [(rank, one) for one in contacts if (rank := _rank(one, phrase, others))]
    return [one for _, one in sorted(ranked, key=lambda pair: pair[0])]


def search(contacts: Sequence[Contact], typed: str) -> list[Contact]:
    """Finds contacts by the starts of words, or by digits of a number. A blank finds all."""
    if not typed.strip():
        return list(contacts)
    words, digits = plain(typed).split(), digits_of(typed)
    is_number = len(digits) >= _FEWEST_DIGITS and not any(map(str.isalpha, typed))
    found = fitting(contacts, typed)
    if words:
        found += (one for one in contacts if starts_words(words, one.label))
        found += (one for one in contacts if starts_words(words, _all_text(one)))
    if is_number:
        # A caller's display may put the country's 1 in front.
        digits = digits.removeprefix("1") if len(digits) == _DIGITS_WITH_COUNTRY else digits
        found += (one for one in contacts if any(digits in digits_of(n) for _, n in one.phones))
    return list(dict.fromkeys(found))


def kind_named(text: str) -> str:
    """Gives the stored name of the kind with this label, or a blank."""
    label = plain(text)
    return _KINDS_BY_LABEL.get(label) or _KINDS_BY_LABEL.get(label.removesuffix("s"), "")


def digits_of(text: str) -> str:
    return "".join(filter(str.isdecimal, text))


def starts_words(starts: Iterable[str], text: str) -> bool:
    spaced = f" {plain(text)}"
    return all(f" {start}" in spaced for start in starts)


def _rank(contact: Contact, phrase: str, others: Sequence[str]) -> int:
    """Ranks how well a contact fits a phrase: 1 is the best, and 0 is not at all."""
    name, title = plain(contact.name), plain(contact.title)
    if phrase in (name, title, plain(contact.label)):
        return 1
    said = f" {name} / {title} / {plain(contact.organization)} "
    if all(f" {word} " in said for word in phrase.split()):
        return 2
    if any(f" {other} " in said for other in others):
        return 3
    return 4 if plain(contact.kind_text) in others else 0


def _all_text(contact: Contact) -> str:
    return f"{contact.label} {contact.kind_text} {contact.email} {contact.notes}"


_KINDS_BY_LABEL: Final = {plain(label): kind for kind, label in KINDS.items()} | {
    "chain": CHAIN,
    "outside agencies": "agency",
}
