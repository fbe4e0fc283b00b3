import pytest
import xlsxwriter
from msgspec.structs import replace

from cadfallback.directory.contact_columns import CONTACT_FIELDS
from cadfallback.directory.contact_files import read_contacts
from cadfallback.directory.contacts import contacts_changed_at, directory_of
from cadfallback.directory.editing import import_contacts, save_contact
from cadfallback.directory.phone_numbers import numbers_in
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from tests.support.positions import exchange, joined
from tests.support.refusals import refused

STAFF = """Last Name,First Name,Position,Work Phone,Ext,Mobile #,Home Tel,Fax,Badge No
Example,Pat,Dispatcher II,555-555-0100,214,5555550101,,555-555-0199,4411
Sample,Lee,Shift Supervisor,,,555.555.0102,N/A,,4412
"""


@pytest.fixture
def bring(session, tmp_path):
    """Imports a file, and gives the count with what was said of it."""

    def bring(text, kind="", agency=session.agency, **mapped):
        path = tmp_path / "list"
        if text is not None:
            path.write_text(text, encoding="utf-8")
        table = read_table(path, CONTACT_FIELDS)
        found = read_contacts(agency, table, map_columns(table, CONTACT_FIELDS, mapped), kind)
        return tuple(import_contacts(agency, found.entries)), " ".join(found.notes)

    return bring


@pytest.fixture
def listed(session):
    def listed():
        contacts = directory_of(session.agency)
        return [
            f"{one.kind}: {one.label}: {one.phones_text}".replace("(555) 555-", "")
            for one in contacts
        ]

    return listed


@pytest.mark.parametrize(
    ("text", "contacts"),
    [
        (
            STAFF,
            [
                "staff: Lee Sample (Shift Supervisor): cell 0102",
                "staff: Pat Example (Dispatcher II): office 0100 ext. 214, cell 0101",
            ],
        ),
        (
            "Vendor;Service;Contact;24 Hr Number;Main Phone\n"
            "Madeup Electric;Electrician;Ro Fable;15555550131;555 555 0130\n"
            "Sample Air;Cooling;;;555 555 0132\n",
            [
                "vendor: Ro Fable (Electrician, Madeup Electric): phone 0130, emergency 0131",
                "vendor: Sample Air (Cooling): phone 0132",
            ],
        ),
        (
            "Agency,Type,Office Hours,Non-Emergency,Emergency\n"
            "Pine County,PSAP,0800-1600,5555550140,5555550141\n",
            ["partner: Pine County: office 0140, emergency 0141"],
        ),
        (
            "Name,Payroll,Work Cell,Cell 2,Pager,Nextel\n"
            "Pat,4412345,5555550101,5555550102,5555550103,5555550104\n",
            ["other: Pat: phone 0104, cell 0101, cell 0102, other 0103"],
        ),
        (
            "Name,Type,Number\nPat Example,Mobile,5555550101\nPat Example,Work,5555550100\n",
            ["other: Pat Example: office 0100, cell 0101"],
        ),
        (
            "Pat Example,555-555-0101,555-555-0102\nLee Sample,555-555-0103,\n",
            ["other: Lee Sample: phone 0103", "other: Pat Example: phone 0101, phone 0102"],
        ),
        (
            "Name,Title,Phone\nCHAIN OF COMMAND,,\nZed Example,Chief,5555550110\n"
            "Al Sample,Deputy,5555550111\nUtilities,,\nGas Co,,5555550112\n",
            [
                "authority: Zed Example (Chief): phone 0110",
                "authority: Al Sample (Deputy): phone 0111",
                "agency: Gas Co: phone 0112",
            ],
        ),
        (
            "Title,First Name,Last Name,Company,Job Title,Business Phone,Business Fax,Categories\n"
            "Mr.,Al,Sample,Pretend Tel,Account manager,5555550150,5555550151,Telco\n",
            ["carrier: Al Sample (Account manager, Pretend Tel): office 0150"],
        ),
        (
            "EOC,Line,Phone\nNorth,Line 1,5555550160\nSouth,Line 1,5555550161\n",
            ["eoc: Line 1 (North): phone 0160", "eoc: Line 1 (South): phone 0161"],
        ),
        (
            "Name,Title,Cell\nJo Smith,Dispatcher,5555550170\nJo Smith,Trainee,5555550171\n",
            ["staff: Jo Smith (Dispatcher): cell 0170", "staff: Jo Smith (Trainee): cell 0171"],
        ),
    ],
    ids=lambda value: value.partition("\n")[0] if isinstance(value, str) else "",
)
def test_another_agencys_list_is_understood_and_a_second_import_changes_nothing(
    bring, listed, text, contacts
):
    assert bring(text)[0] == (len(contacts), 0, 0)
    assert listed() == contacts
    assert bring(text)[0] == (0, 0, len(contacts))


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("5555550142.0", ["(555) 555-0142"]),
        ("5,555,550,142", ["(555) 555-0142"]),
        ("5 555 550 142", ["(555) 555-0142"]),
        ("５５５５５５０１４２", ["(555) 555-0142"]),
        ("5.555550142E+09", ["(555) 555-0142"]),
        ("+1 (555) 555–0142, x7", ["(555) 555-0142 ext. 7"]),
        ("555/555-0142", ["(555) 555-0142"]),
        ("5550142 or 555-0143", ["555-0142", "555-0143"]),
        ("555-0142/0143", ["555-0142/0143"]),
        ("+44 20 7946 0000", ["+44 20 7946 0000"]),
        ("811", ["811"]),
    ],
)
def test_a_number_is_tidied_only_where_it_is_plain_what_it_is(text, numbers):
    assert numbers_in(text) == numbers


def test_a_workbook_that_holds_its_phones_as_numbers_gives_the_same_contacts(bring, tmp_path):
    bring("Name,Cell\nPat,555-555-0100\n")
    with xlsxwriter.Workbook(tmp_path / "list") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ("Name", "Cell"))
        sheet.write_row(1, 0, ("Pat", 5555550100))
    assert bring(None)[0] == (0, 0, 1)


def test_a_number_that_a_spreadsheet_has_rounded_is_never_dialed(bring, listed):
    with refused("no-phone-number"):
        bring("Name,Cell\nPat,5.55555E+09\n")
    _, said = bring("Name,Cell\nPat,5.55555E+09\nLee,5555550102\n")
    assert "type the number in: row 2" in said
    assert listed() == ["other: Lee: cell 0102", "other: Pat: no number listed"]


def test_a_newer_list_updates_and_leaves_what_it_does_not_say(bring, listed, session, clock):
    bring(STAFF)
    clock.advance(hours=1)
    assert bring('Name,Cell\n"SAMPLE, LEE",5555550109\n')[0] == (0, 1, 0)
    assert listed()[0] == "staff: Lee Sample (Shift Supervisor): cell 0109, cell 0102"
    assert contacts_changed_at(session.agency) == clock()


def test_one_who_was_renamed_here_is_not_doubled_by_the_old_list(bring, session):
    bring(STAFF)
    lee = directory_of(session.agency)[0]
    save_contact(session.agency, replace(lee, name="Lee Married"), lee)
    assert bring(STAFF)[0] == (0, 0, 2)


def test_the_staff_list_takes_nobody_out_of_the_chain_of_authority(bring, listed):
    bring("Order,Name,Cell\n2nd,Al Deputy,5555550111\n1st,Lee Sample,5555550102\n", "authority")
    bring(STAFF, "staff")
    assert [line.split()[:2] for line in listed()[:2]] == [
        ["authority:", "Lee"],
        ["authority:", "Al"],
    ]


def test_one_file_imported_at_two_positions_concurrently_lists_each_contact_once(
    bring, listed, session, tmp_path
):
    with joined(session, tmp_path / "c", "C") as other:
        bring(STAFF)
        bring(STAFF, agency=other.agency)
        exchange(session, other)
    assert len(listed()) == 2


@pytest.mark.parametrize(
    ("text", "code", "naming"),
    [
        ("Phone,Fax\n5555550100,5555550101\n", "columns-unclear", "No column was found for 'Name'"),
        ("Name,Shoe\nPat,9\n", "no-phone-number", ""),
        (
            f"Name,Phone\nPat,5555550100\n{'x' * 501},5555550101\n",
            "bad-row",
            "row 3: The name has 501",
        ),
    ],
    ids=["no name", "no number", "too long"],
)
def test_a_file_that_cannot_be_used_changes_nothing(bring, listed, text, code, naming):
    with refused(code, naming):
        bring(text)
    assert listed() == []


def test_a_different_number_is_added_and_the_one_on_record_stays(bring, listed, session):
    bring("Name,Cell,Email,Notes\nLee Sample,555-555-0102,lee@example.org,After 6\n")
    newer = "Name,Cell,Email,Notes\nLee Sample,555-555-0177,ls@example.org,Nights\n"
    count, said = bring(newer)
    assert count == (0, 1, 0) and "(555) 555-0102 is on record, and is kept" in said
    assert bring(newer)[0] == (0, 0, 1)
    assert listed() == ["other: Lee Sample: cell 0177, cell 0102"]
    (lee,) = directory_of(session.agency)
    assert (lee.email, lee.notes) == ("ls@example.org; lee@example.org", "Nights; After 6")


def test_a_number_that_the_file_has_under_another_heading_is_not_kept_twice(bring, listed):
    bring("Name,Cell\nLee Sample,555-555-0102\n")
    bring("Name,Cell,Home\nLee Sample,555-555-0177,555-555-0102\n")
    assert listed() == ["other: Lee Sample: cell 0177, home 0102"]
