"""Which of a file's contacts are already listed, so that importing it again doubles none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.directory.contacts import CHAIN, Contact, digits_of, directory_of
from cadfallback.directory.editing import first_key, free_key
from cadfallback.wording import plain


class ListedContact(NamedTuple):
    """A contact as a file has it, with no key yet."""

    contact: Contact
    has_kind: bool
    """False where its kind is a guess, which never replaces one that is on record."""


def identity_of(contact: Contact) -> tuple[str, ...]:
    return _name(contact), plain(contact.organization), plain(contact.title), contact.kind


def as_filed(agency: Agency, found: Sequence[ListedContact]) -> Iterator[Contact]:
    """Each under the key of the one that it updates, or else under a new one."""
    listed = directory_of(agency)
    matches = _matches([one.contact for one in found], listed)
    taken = set(agency.records.keys(Contact, False))
    everyone = (*listed, *(one.contact for one in found))
    last_turn = max((one.order for one in everyone if one.kind == CHAIN), default=0)
    for index, one in enumerate(found):
        contact, known = one.contact, matches.get(index)
        # By name, the chain would be called in an order that nobody chose.
        if contact.kind == CHAIN and not contact.order and not (known and known.kind == CHAIN):
            last_turn += 1
            contact = replace(contact, order=last_turn)
        if known is None:
            taken.add(key := free_key(contact, taken))
            yield replace(contact, key=key)
            continue
        contact = replace(contact, key=known.key, name=known.name)
        # The director is on the staff list too, and that takes nobody out of the chain.
        if contact.kind != known.kind and (known.kind == CHAIN or not one.has_kind):
            order = known.order if known.kind == CHAIN else contact.order
            contact = replace(contact, kind=known.kind, order=order)
        yield contact


def _matches(new: Sequence[Contact], listed: Sequence[Contact]) -> dict[int, Contact]:
    """By place in the file. The surest go first, and nobody is matched twice."""
    by_name, by_key = defaultdict(list), {one.key: one for one in listed}
    for one in listed:
        by_name[_name(one)].append(one)
    same = {identity_of(one): one for one in listed}
    matches = {at: same[found] for at, found in enumerate(map(identity_of, new)) if found in same}
    claimed = {one.key for one in matches.values()}
    for test, (at, contact) in product((_is_edited, _could_be), enumerate(new)):
        if at not in matches:
            # One who has been renamed here still has the key that the file's name makes.
            renamed = filter(None, [by_key.get(first_key(contact))])
            free = (one for one in (*by_name[_name(contact)], *renamed) if one.key not in claimed)
            if known := next((one for one in free if test(contact, one)), None):
                matches[at] = known
                claimed.add(known.key)
    return matches


def _is_edited(new: Contact, known: Contact) -> bool:
    """With a number in common, whatever their titles. Two sites may each have a `Front desk`."""
    numbers = [{digits_of(number) for _, number in one.phones} for one in (new, known)]
    is_theirs = _agree(new.organization, known.organization) or first_key(new) == known.key
    return is_theirs and bool(numbers[0] & numbers[1])


def _could_be(new: Contact, known: Contact) -> bool:
    return _agree(new.organization, known.organization) and _agree(new.title, known.title)


def _agree(one: str, other: str) -> bool:
    return not (one and other) or plain(one) == plain(other)


def _name(contact: Contact) -> str:
    """`Sample, Lee` is `Lee Sample`. `Line 1, room 2` is not `Line 2, room 1`."""
    words = plain(contact.name).split()
    return " ".join(sorted(words) if all(map(str.isalpha, words)) else words)
