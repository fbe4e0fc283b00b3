"""The go-kit: all that a center needs on paper, behind a cover that says where each part is."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from typing import Final, NamedTuple

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.clock import date_text, local
from cadfallback.directory.contacts import with_partners
from cadfallback.readiness.go_kit import GoKit, KitContents
from forms.documents.blanks import blank_forms
from forms.documents.checklist import checklist_form
from forms.engine.document import Form, Letterhead, page_count
from forms.engine.layout import (
    BODY,
    BODY_BOLD,
    LARGE_BOLD,
    REST,
    SMALL,
    SMALL_BOLD,
    WIDTH,
    Align,
    Border,
    FormSection,
    cell,
    row,
    table,
)
from forms.engine.text_lines import Style

TITLE: Final = "Go-kit"

Guide = Mapping[str, Sequence[tuple[str, str]]]
"""Maps each heading to what to press or type, and what that does."""

_BANNER: Final = Style(26, bold=True)
_PAGE_COLUMN: Final = 50
_KEY_COLUMN: Final = 76
_USAGE_COLUMN: Final = 230
_LONGEST_KEY: Final = 12
_ADVICE: Final = (
    "Start with the checklist for what has happened. If no laptop works, take each call on one "
    "of the blank cards. Do not copy them, since each has a number of its own. This kit holds "
    "private phone numbers: keep it safe, and destroy its lists when they are replaced."
)


class _Part(NamedTuple):
    group: str
    name: str
    forms: Sequence[Form]


def go_kit_forms(
    kit: GoKit, letterhead: Letterhead, levels: Sequence[int], guide: Guide
) -> list[Form]:
    """Lays out the cover and then each part. The cover's page numbers run through the whole PDF."""
    parts = list(_parts(kit, letterhead.agency, levels, guide))
    day = date_text(local(letterhead.printed_at, letterhead.zone).date())
    # The cover is as long whatever the numbers on it.
    first = page_count(letterhead, [_cover(parts, [0] * len(parts), day)]) + 1
    lengths = (page_count(letterhead, part.forms) for part in parts[:-1])
    starts = list(accumulate(lengths, initial=first))
    return [_cover(parts, starts, day), *(form for part in parts for form in part.forms)]


def _parts(kit: GoKit, agency: str, levels: Sequence[int], guide: Guide) -> Iterator[_Part]:
    contents = kit.contents
    lists = {one.key: one for one in contents.checklists}
    contacts = with_partners(contents.contacts, contents.partners)
    for one in contents.checklists:
        yield _Part("Checklists", one.title, [checklist_form(one, lists, contacts, agency)])
    for name, sections in (
        ("Contacts", _contacts(contents)),
        ("Roster", [_roster(contents)]),
        ("Codes", _codes(contents)),
        ("Command guide", [_guide(title, lines) for title, lines in guide.items()]),
    ):
        yield _Part("For reference", name, [Form(TITLE, name, sections)])
    for run in kit.blanks:
        yield _Part("To fill in", run.name, blank_forms(run, levels))


def _cover(parts: Sequence[_Part], starts: Sequence[int], day: str) -> Form:
    heading = cell(WIDTH, (TITLE, _BANNER), (f"As of {day}", LARGE_BOLD), (f" \n{_ADVICE}", BODY))
    sections = [FormSection("", [row(heading)])]
    for group, entries in groupby(zip(parts, starts, strict=True), lambda entry: entry[0].group):
        lines = [
            row(
                cell(WIDTH - _PAGE_COLUMN, (part.name, BODY)),
                cell(_PAGE_COLUMN, (str(start), BODY_BOLD), align=Align.RIGHT),
                border=Border.UNDER,
            )
            for part, start in entries
        ]
        sections.append(FormSection(group, lines))
    return Form(TITLE, "Contents", sections)


def _contacts(contents: KitContents) -> list[FormSection]:
    """Lists the contacts in the order to call them, and then the ways to reach each partner."""
    columns = {"Name": 120, "Title and organization": 140, "Phones": 160, "Notes": REST}
    sections = [
        table(
            kind,
            columns,
            (
                (one.name, one.role, "\n".join(map(str, one.phones)), _lines(one.email, one.notes))
                for one in contacts
            ),
        )
        for kind, contacts in groupby(contents.contacts, lambda one: one.kind_text)
    ] or [table("Contacts", columns, ())]
    if contents.partners:
        ways = (
            (one.title, _lines(*(f"{n}. {way}" for n, way in enumerate(one.ways, 1))))
            for one in contents.partners
        )
        columns = {"Center": 260, "Ways, in the order to try them": REST}
        sections.append(table("Passing a call back to a partner", columns, ways))
    return sections


def _roster(contents: KitContents) -> FormSection:
    columns = {"Unit": 56, "Service": 50, "Kind": 84, "Station": 46, "Zone": 70}
    columns |= {"Crew, when printed": 120, "Roll call, by pen": REST}
    lines = (
        (
            *(unit.key, DISCIPLINES.get(unit.discipline, unit.discipline)),
            *(_lines(unit.kind, unit.agency), unit.station, unit.zone, unit.crew, ""),
        )
        for unit in contents.roster
    )
    return table("Units", columns, lines)


def _codes(contents: KitContents) -> list[FormSection]:
    types = ((one.key, str(one.priority or ""), one.description) for one in contents.types)
    endings = ((one.key, one.description) for one in contents.dispositions)
    return [
        table("Call types", {"Type": 140, "Priority": 50, "Meaning": REST}, types),
        table("Dispositions", {"Disposition": 190, "Meaning": REST}, endings),
    ]


def _guide(title: str, lines: Sequence[tuple[str, str]]) -> FormSection:
    is_narrow = all(len(key) <= _LONGEST_KEY for key, _ in lines)
    left = _KEY_COLUMN if is_narrow else _USAGE_COLUMN
    rows = [
        row(cell(left, (key, SMALL_BOLD)), cell(WIDTH - left, (does, SMALL)), border=Border.UNDER)
        for key, does in lines
    ]
    return FormSection(title, rows)


def _lines(*texts: str) -> str:
    return "\n".join(filter(None, texts))
