"""Reading the contacts from an agency's own list, and matching them to those already listed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.list_files import ListFile
from cadfallback.directory.contact_columns import TURN, kind_implied, kind_stated, phone_field
from cadfallback.directory.contacts import digits_of, directory_of
from cadfallback.directory.editing import FIELDS, first_key, free_key
from cadfallback.directory.phone_numbers import is_rounded, numbers_in
from cadfallback.directory.records import CHAIN, KINDS, PHONES, Contact
from cadfallback.errors import Refused
from cadfallback.tables.mapping import ColumnMap, RowReader
from cadfallback.tables.table import Row, Table, quoted
from cadfallback.wording import plain

_NOTHING: Final = {"", "n a", "na", "none", "no", "unknown", "tbd", "0"}
_POOLED: Final = (*PHONES, "email", "notes")
_LONGEST_HEADING_WORDS: Final = 4
_ROUNDED: Final = (
    "A spreadsheet has rounded a number, as in 5.55555E+09, so it was left out. "
    "Import the workbook itself, or type the number in"
)


class ListedContact(NamedTuple):
    """A contact as a file has it, with no key yet."""

    contact: Contact
    has_kind: bool
    """False where its kind is a guess, which never replaces one that is on record."""


def read_contacts(
    agency: Agency, table: Table, columns: ColumnMap, kind: str = "", *, replace: bool = False
) -> ListFile:
    """Reads a table of contacts.

    `kind` is that of the rows that state none, and is otherwise worked out. Numbers, addresses and
    notes that are on record stay beside the file's, unless `replace` is set.
    """
    columns.check()
    reader = _Reader(table, columns, kind)
    found = reader.read()
    if not found:
        raise Refused(
            "no-usable-row",
            f"{table.name}: no row has a name. Name the column that holds them "
            "with --map name=COLUMN.",
        )
    if not any(one.contact.phones or one.contact.email for one in found):
        why = (
            _ROUNDED if _ROUNDED in reader.remarks else "Name their column with --map phone=COLUMN"
        )
        raise Refused("no-phone-number", f"{table.name}: no row has a telephone number. {why}.")
    contacts, notes = [], list(reader.notes)
    for new in as_filed(agency, found):
        known = agency.entry(Contact, new.key) or new
        displaced = _displaced(known, new)
        contacts.append(new if replace else _with_kept(new, displaced))
        notes += _changes(new, displaced, replace)
    return ListFile(tuple(contacts), FIELDS, tuple(notes))


def _displaced(known: Contact, new: Contact) -> dict[str, list[str]]:
    """Gives, by field, what is on record and would be lost if the file's value replaced it."""
    numbers = {digits_of(number) for _, number in new.phones}

    def is_in_file(field: str, part: str) -> bool:
        if field in PHONES and digits_of(part):
            return digits_of(part) in numbers
        return plain(part) in map(plain, getattr(new, field).split("; "))

    parts = {f: getattr(known, f).split("; ") for f in _POOLED if getattr(new, f)}
    lost = {f: [one for one in some if one and not is_in_file(f, one)] for f, some in parts.items()}
    return {field: some for field, some in lost.items() if some}


def _with_kept(new: Contact, displaced: Mapping[str, list[str]]) -> Contact:
    pooled = {field: "; ".join((getattr(new, field), *old)) for field, old in displaced.items()}
    return replace(new, **pooled)


def _changes(new: Contact, displaced: Mapping[str, list[str]], is_replaced: bool) -> Iterator[str]:
    result = "is dropped" if is_replaced else "is kept after it. Edit the contact if that is wrong"
    for field, old in displaced.items():
        yield (
            f"{new.name}, {field}: the file has {getattr(new, field)}. "
            f"{'; '.join(old)} is on record, and {result}."
        )


class _Reader(RowReader):
    def __init__(self, table: Table, columns: ColumnMap, kind: str) -> None:
        super().__init__(table, columns)
        self._kind = kind
        """As given, and then as the last heading among the rows said."""

    def read(self) -> list[ListedContact]:
        found: dict[object, ListedContact] = {}
        for row in self.table.rows:
            if self._is_heading(row) or (one := self._found(row)) is None:
                continue
            key = identity_of(one.contact)
            if key in found:
                self.remark(row, "Joined to an earlier row with the same name and title")
                one = found[key]._replace(contact=_joined(found[key].contact, one.contact))
            for field in ("name", "notes", "email", *PHONES):
                self.table.checked(row, field, getattr(one.contact, field))
            found[key] = one
        return list(found.values())

    def _is_heading(self, row: Row) -> bool:
        """Tells whether a row is a heading such as `Vendors`, and if so takes its kind."""
        first, *others = filter(None, row.cells)
        is_short = not others and len(first.split()) <= _LONGEST_HEADING_WORDS
        if kind := kind_stated(first) if is_short else "":
            self._kind = kind
            self.remark(row, f"Taken as a heading, so that the rows below are {KINDS[kind]}")
        return bool(kind)

    def _found(self, row: Row) -> ListedContact | None:
        title, organization = self.text(row, "title"), self.text(row, "organization")
        name = self._person(row) or organization or title
        if not name:
            self.remark(row, "Left out for having no name")
            return None
        stated = self.text(row, "kind")
        notes = [" ".join(cell.split()) for cell in self.columns.cells(row, "notes")]
        if stated and not kind_stated(stated):
            # `Electrician` under Category is what a checklist will ask for.
            title, notes = (title, [stated, *notes]) if title else (stated, notes)
        phones = self._phones(row, notes)
        contact = Contact(
            "",
            name=name,
            title=title,
            organization=organization,
            order=self._order(row),
            email="; ".join(filter(None, self.columns.cells(row, "email"))),
            notes="; ".join(filter(None, notes)),
        )
        contact = replace(contact, **phones)
        if not contact.phones:
            self.remark(row, "Kept, although it has no number")
        known = kind_stated(stated) or self._kind
        kind = known or self._guessed_kind(row, contact)
        if kind == CHAIN and not contact.order:
            self.remark(row, "With no call order, one who is new to the chain joins its end")
        return ListedContact(replace(contact, kind=kind), has_kind=bool(known))

    def _person(self, row: Row) -> str:
        name, first, last = (self.text(row, field) for field in ("name", "first", "last"))
        if name and (not last or plain(last) in plain(name)):
            return name
        return f"{first or name} {last}".strip()

    def _guessed_kind(self, row: Row, contact: Contact) -> str:
        named = (c for field in ("name", "organization") for c in self.columns.columns[field])
        clues = (*named, contact.title, contact.organization, contact.name)
        if kind := next(filter(None, map(kind_implied, clues)), ""):
            self.remark(row, f"{KINDS[kind]} was worked out from a header, a title or a name")
        else:
            self.remark(row, "Of no known kind, so new ones are Other. Choose one with --kind")
        return kind or "other"

    def _order(self, row: Row) -> int:
        text = self.text(row, "order")
        found = TURN.fullmatch(text)
        if text and not found:
            self.remark(row, f"{quoted(text)} is not a turn such as 1 or 2nd, and was not used")
        return int(found[1]) if found else 0

    def _phones(self, row: Row, notes: list[str]) -> dict[str, str]:
        """Reads a row's numbers. Words in place of one, such as `radio only`, go to `notes`."""
        numbers: defaultdict[str, list[str]] = defaultdict(list)
        for field, cell in self._phone_cells(row):
            if is_rounded(cell):
                self.remark(row, _ROUNDED)
            elif digits_of(cell):
                numbers[field] += numbers_in(cell)
            else:
                notes.append(f"{PHONES[field]}: {' '.join(cell.split())}")
        if extension := digits_of(self.text(row, "extension")):
            line = numbers["office"] or numbers["phone"]
            if line and "ext." not in line[0]:
                line[0] += f" ext. {extension}"
            elif not line:
                numbers["office"] = [f"ext. {extension}"]
        return {field: "; ".join(dict.fromkeys(found)) for field, found in numbers.items()}

    def _phone_cells(self, row: Row) -> Iterator[tuple[str, str]]:
        types = self.columns.cells(row, "phone_type")
        for field in PHONES:
            cells = self.columns.cells(row, field)
            is_typed = field == "phone" and len(types) == len(cells)
            for cell, label in zip(cells, types if is_typed else [""] * len(cells), strict=True):
                if plain(cell) not in _NOTHING and "fax" not in label.lower():
                    yield phone_field(label) if label else field, cell

    def text(self, row: Row, field: str) -> str:
        text = super().text(row, field)
        return "" if plain(text) in _NOTHING and field not in ("first", "last") else text


def _joined(first: Contact, later: Contact) -> Contact:
    """Joins two rows about one contact, since some lists have a row for each number."""
    pooled = {}
    for field in _POOLED:
        parts = (*getattr(first, field).split("; "), *getattr(later, field).split("; "))
        pooled[field] = "; ".join(dict.fromkeys(filter(None, parts)))
    return replace(first, order=first.order or later.order, **pooled)


def identity_of(contact: Contact) -> tuple[str, ...]:
    return _name(contact), plain(contact.organization), plain(contact.title), contact.kind


def as_filed(agency: Agency, found: Sequence[ListedContact]) -> Iterator[Contact]:
    """Gives each contact the key of the one that it updates, or else a new key."""
    listed = directory_of(agency)
    matches = _matches([one.contact for one in found], listed)
    taken = set(agency.records.keys(Contact, False))
    everyone = (*listed, *(one.contact for one in found))
    last_turn = max((one.order for one in everyone if one.kind == CHAIN), default=0)
    for index, one in enumerate(found):
        contact, known = one.contact, matches.get(index)
        # With no order, the chain would be called by name, which nobody chose.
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
    """Matches places in the file to listed contacts, the surest first and nobody twice."""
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
    """Tells whether they share a number and an organization, whatever their titles.

    Two sites may each have a `Front desk`.
    """
    numbers = [{digits_of(number) for _, number in one.phones} for one in (new, known)]
    is_theirs = _agree(new.organization, known.organization) or first_key(new) == known.key
    return is_theirs and bool(numbers[0] & numbers[1])


def _could_be(new: Contact, known: Contact) -> bool:
    return _agree(new.organization, known.organization) and _agree(new.title, known.title)


def _agree(one: str, other: str) -> bool:
    return not (one and other) or plain(one) == plain(other)


def _name(contact: Contact) -> str:
    """Gives a name to compare by.

    `Sample, Lee` is `Lee Sample`, but `Line 1, room 2` is not `Line 2, room 1`.
    """
    words = plain(contact.name).split()
    return " ".join(sorted(words) if all(map(str.isalpha, words)) else words)
