import pytest

from cadfallback.agency.operator_files import OPERATOR_FIELDS, read_operators, role_named
from cadfallback.agency.operators import import_operators, operator_named, set_disabled
from cadfallback.agency.people import Operator, Role
from cadfallback.log.event import Vocabulary
from cadfallback.log.verify import verify
from cadfallback.progress import Canceled, no_progress
from cadfallback.session.signing_in import sign_in
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from tests.support.agency import OPERATOR
from tests.support.refusals import refused

STAFF = """Last Name,First Name,Employee #,Job Title,Email,Status,Password
Lee,Robin,1001,Telecommunicator II,robin.lee@example.org,Active,robins own words
Sample,Avery,1003,Call Taker,,Active,
Sample,Alex,1004,Shift Supervisor,,Active,
Núñez,José,1005,Admin Assistant,,Active,
Gone,Gail,1006,Dispatcher,,Retired,
"""


@pytest.fixture
def bring(session, tmp_path):
    def bring(text, progress=no_progress):
        (tmp_path / "staff.csv").write_text(text, encoding="utf-8")
        table = read_table(tmp_path / "staff.csv", OPERATOR_FIELDS)
        found = read_operators(session.agency, table, map_columns(table, OPERATOR_FIELDS))
        return *import_operators(session, found.listed, progress), found.notes

    return bring


def accounts(session):
    return {
        o.key: (o.name, o.role) for o in session.agency.records.all(Operator) if o.key != OPERATOR
    }


def test_operators_are_importable_as_a_list_and_sign_in_with_one_time_passwords(
    session, data, bring
):
    _, passwords, notes = bring(STAFF)
    assert accounts(session) == {
        "robin.lee": ("Robin Lee", Role.DISPATCHER),
        "asample": ("Avery Sample", Role.CALL_TAKER),
        "asample2": ("Alex Sample", Role.SUPERVISOR),
        "jnunez": ("José Núñez", Role.CALL_TAKER),
    }
    assert "ggone is not active, and gets no account." in notes
    for one in passwords:
        with sign_in(data, one.user, one.password) as theirs:
            assert operator_named(theirs.agency, one.user).must_change
    with refused("wrong-password"):
        sign_in(data, "robin.lee", "robins own words")


def test_the_work_of_an_import_grows_with_its_operators_and_no_faster(session, bring, monkeypatch):
    reads, read = [], Vocabulary.read
    monkeypatch.setattr(Vocabulary, "read", lambda *event: reads.append(1) or read(*event))
    count, _, _ = bring("User,Role\n" + "".join(f"user{n},Dispatcher\n" for n in range(150)))
    assert count.added == 150
    assert len(reads) < 10 * 150
    assert not verify(session.log).findings


def test_a_second_import_doubles_nothing_and_keeps_every_password(session, bring):
    bring(STAFF)
    before, (head, *rows) = session.agency.credentials(), STAFF.splitlines()
    for again in (
        STAFF,
        "\n".join([head, *rows[::-1]]),
        "Name,Email\nAlex Sample,alex@example.org",
    ):
        count, passwords, _ = bring(again)
        assert (count.added, count.updated, passwords) == (0, 0, [])
    assert session.agency.credentials() == before


def test_a_file_changes_roles_and_disables_but_never_enables_or_demotes_an_administrator(
    session, bring
):
    bring("Login,Role\na,Dispatcher\nb,Dispatcher\nc,Dispatcher\nd,Supervisor")
    set_disabled(session, "c", True)
    rows = "CAD\\A,Lead,Y", "b,,N", "c,Dispatcher,Y", "d,Custodian,Y", f"{OPERATOR},Trainee,N"
    *_, notes = bring("\n".join(["User ID,Security Group,Enabled", *rows]))
    roles = [session.agency.role_of(user) for user in (*"abcd", OPERATOR)]
    assert roles == [Role.SUPERVISOR, None, None, Role.SUPERVISOR, Role.ADMINISTRATOR]
    said = "a becomes supervisor.", "b is disabled.", "c stays disabled."
    assert notes[-4:-1] == list(said) and "jdoe is not active, but is an administrator" in notes[-1]


@pytest.mark.parametrize(
    ("header", "working", "gone", "in_doubt"),
    [
        ("Status", "Active|A|Full-time", "Fired|Deceased|Non-active", "T|Leave|Actve||Active LOA"),
        ("Employment", "Active|active", "Fired|Quit", "Moved away"),
        ("Enabled", "Y|TRUE|T|x|✓", "N|0|False", "?|"),
        ("Inactive", "N||false", "Y|x|3/4/2024", "maybe"),
        ("Inactive Status", "No", "Yes", "Leave"),
        ("Not Active", "No", "Yes", "?"),
        ("Is Deleted", "0", "1", "2"),
        ("No longer employed", "N", "Y", "ask"),
        ("End Date", "|N/A|1/1/1900|12/31/9999|2027-06-30", "3/15/2024|2026-12-20", "spring"),
        ("Termination Date", "", "15-Mar-24", "TBD?"),
        ("Last Day", "", "March 15, 2024", "soon"),
        ("Badge Expiration Date", "1/1/2030", None, "1/1/2020"),
        ("Situation", "Days|Nights|Days", None, "Deceased|Retired 2021"),
        ("Notes", "Nights|", None, "Fired in May"),
        ("Title", "Dispatcher", None, "Dispatcher (retired)|Former supervisor|No access"),
    ],
)
def test_only_those_who_plainly_work_here_get_an_account(
    session, bring, header, working, gone, in_doubt
):
    groups = {"w": working, "g": gone, "d": in_doubt}
    rows = {
        f"{group}{place}": cell
        for group, cells in groups.items()
        for place, cell in enumerate([] if cells is None else cells.split("|"))
    }
    *_, notes = bring(f"Login,{header}\n" + "".join(f'{u},"{c}"\n' for u, c in rows.items()))
    assert set(accounts(session)) == {user for user in rows if user[0] == "w"}
    said = "\n".join(notes)
    assert said.count("gets no account") == sum(user[0] == "g" for user in rows)
    assert said.count("in doubt") == sum(user[0] == "d" for user in rows)


def test_an_unknown_status_neither_disables_nor_promotes_one_who_has_an_account(session, bring):
    bring("Login,Role\nkim,Dispatcher")
    bring("Login,Role,Status\nkim,Supervisor,On leave")
    assert session.agency.role_of("kim") is Role.DISPATCHER


def test_any_column_or_row_that_says_someone_has_gone_keeps_them_out(session, bring):
    rows = (
        "a,Active,Enabled,Single,",
        "b,Terminated,Enabled,Single,",
        "c,Active,Enabled,Married,1/2/2020",
        "d,Active,Enabled,Single,",
        "d,Fired,Enabled,Single,",
    )
    bring("\n".join(["Login,Employee Status,Account Status,Marital Status,Term Date", *rows]))
    assert list(accounts(session)) == ["a"]


@pytest.mark.parametrize("column", ["Supervisor,Sgt. Roe", "Department,Admin"])
def test_a_role_is_not_taken_from_a_column_about_something_else(session, bring, column):
    header, cell = column.split(",")
    bring(f"Login,Name,{header}\nkim,Kim Lee,{cell}")
    assert session.agency.role_of("kim") is Role.DISPATCHER


def test_two_people_of_one_name_are_told_apart_by_their_addresses(session, bring):
    for _ in range(2):
        bring('Employee,E-mail\n"Lee, Kim",klee@example.org\n"Lee, Kim",kim.lee@example.org')
        assert accounts(session) == dict.fromkeys(("kim.lee", "klee"), ("Kim Lee", "dispatcher"))


@pytest.mark.parametrize(
    ("role", "words"),
    [
        (Role.ADMINISTRATOR, ["ADMIN", "SysAdmin", "System Administrator"]),
        (Role.SUPERVISOR, ["Lead Dispatcher", "911 Director", "Sgt."]),
        (Role.DISPATCHER, ["Call Taker/Dispatcher", "Communications Officer II", "TCO"]),
        (Role.CALL_TAKER, ["call-taker", "Calltaker", "Trainee"]),
        (None, ["Administrative Assistant", "Admin clerk", "Custodian", ""]),
        (None, ["Non-supervisor", "Assistant to the Chief", "Chief's secretary", "Lead trainee"]),
    ],
)
def test_other_agencies_words_for_roles(role, words):
    assert {role_named(word) for word in words} == {role}


@pytest.mark.parametrize(
    ("text", "code", "naming"),
    [
        (
            "Login,Role\nkim,Lead\nlee(2),Lead",
            "bad-row",
            "row 3: A user name cannot hold parentheses",
        ),
        ("Unit,Zone\n11,1\n12,2", "columns-unclear", "No column was found"),
        (
            "Login\n" + "\n".join(f"u{n}" for n in range(1001)),
            "too-many-operators",
            "1,001 operators and the limit",
        ),
    ],
    ids=["name", "columns", "size"],
)
def test_a_bad_file_is_refused_whole(session, bring, text, code, naming):
    with refused(code, naming):
        bring(text)
    assert accounts(session) == {}


def test_a_canceled_import_makes_nobody(session, bring):
    def cancel(done, total):
        if done == total - 1:
            raise Canceled

    with pytest.raises(Canceled):
        bring(STAFF, cancel)
    assert accounts(session) == {}


def test_someone_who_has_left_under_a_longer_name_is_pointed_out(bring):
    bring("Name,Status\nKim Vance,Active\n")
    *_, notes = bring("Name,Status\nKimberly Vance,Terminated\n")
    assert any("may be kvance (Kim Vance), who can still sign in" in note for note in notes)
