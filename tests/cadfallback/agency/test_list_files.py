import pytest

from cadfallback.agency.entries import CallType, Disposition, RosterUnit
from cadfallback.agency.list_files import LIST_FIELDS, read_list
from cadfallback.list_import import read_entries
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from tests.support.refusals import refused
from tests.support.shared_files import shared_file


def read_file(kind, path, levels=(1, 2, 3), **options):
    table = read_table(path, LIST_FIELDS[kind])
    return read_list(kind, table, map_columns(table, LIST_FIELDS[kind]), levels=levels, **options)


@pytest.fixture
def read(tmp_path):
    def read(kind, text, **options):
        path = tmp_path / "list.csv"
        path.write_text(text, encoding="utf-8")
        return read_file(kind, path, **options)

    return read


@pytest.mark.parametrize(
    ("kind", "name", "count", "fields", "entry"),
    [
        (
            "call-types",
            "sandiego_call_types",
            281,
            ("description",),
            CallType(key="1016", description="PRISONER IN CUSTODY"),
        ),
        (
            "call-types",
            "sandiego_call_types_with_priority",
            210,
            ("description", "priority"),
            CallType(key="10851", description="AUTO THEFT", priority=1),
        ),
        (
            "dispositions",
            "sandiego_dispositions",
            18,
            ("description",),
            Disposition(key="AB", description="ARREST MADE, BOARD AND SECURE"),
        ),
        (
            "units",
            "sf_fire_roster",
            178,
            ("discipline", "kind", "station"),
            RosterUnit(key="50", discipline="ems", kind="MEDIC", station="01"),
        ),
    ],
)
def test_published_lists_read_unaided(kind, name, count, fields, entry):
    found = read_file(kind, shared_file(f"data/lists/{name}.csv"))
    assert (len(found.entries), found.fields) == (count, fields)
    assert entry in found.entries


@pytest.mark.parametrize("top", ["", "Apparatus\n", "Name\n", "Our units\nRadio ID\n"])
def test_unit_names_alone_are_a_roster(read, top):
    found = read("units", f"{top}Engine 1\nm2\n007\n")
    assert [entry.key for entry in found.entries] == ["ENGINE1", "M2", "007"]
    assert [entry.discipline for entry in found.entries] == ["fire", "", ""]


def test_a_roster_gives_every_field(read):
    found = read("units", "#,Call Sign,Agency,Type,Beat,Sta,Officer\n1,2a12,SPD,K9,04,HQ,Peña\n")
    assert found.entries == (
        RosterUnit("2A12", discipline="police", kind="K9", zone="04", station="HQ", crew="Peña"),
    )


def test_an_obvious_kind_gives_a_unit_its_discipline(read):
    found = read("units", "Unit,Type\nE1,Engine\nM1,Medic\nP1,Patrol\nT1,Tow truck\nC1,Chief\n")
    assert [unit.discipline for unit in found.entries] == ["fire", "ems", "police", "other", ""]


def test_a_spreadsheets_exponents_are_not_read_as_a_discipline(read):
    found = read("units", "Unit,Kind,Runs\nE1,Engine,5.2E+01\nE2,Engine,4E+00\n")
    assert [unit.discipline for unit in found.entries] == ["fire", "fire"]


def test_a_fire_departments_roster_leaves_no_unit_without_a_discipline():
    found = read_file("units", shared_file("data/lists/sf_fire_roster.csv"))
    of = {unit.key: unit.discipline for unit in found.entries}
    assert set(of.values()) == {"fire", "ems"}
    assert [of[name] for name in ("B01", "RS1", "KM01", "EMS6")] == ["fire", "fire", "ems", "ems"]


@pytest.mark.parametrize(
    "top",
    [
        "",
        "Code,Description\n",
        "Nature Code,Nature\n",
        "TYPE_CD,TYPE_DESC\n",
        "Signal,Meaning\n",
        "Code,Call Type\n",
        "Incident Type,Incident Type Name\n",
    ],
)
def test_codes_and_descriptions_are_told_apart(read, top):
    assert read("call-types", f"{top}mva,Crash\nALM,Alarm sounding\n").entries == (
        CallType("MVA", description="Crash"),
        CallType("ALM", description="Alarm sounding"),
    )


def test_a_bare_list_loses_no_type_that_reads_like_a_header_or_a_footer(read):
    found = read("call-types", "ALARM\nPROBLEM\nFIRE\n\nCheck on a resident\n")
    assert [entry.key for entry in found.entries] == [
        "ALARM",
        "PROBLEM",
        "FIRE",
        "CHECK ON A RESIDENT",
    ]


def test_descriptions_alone_serve_as_codes(read):
    assert read("dispositions", "Description\nReport taken\n").entries[0].key == "REPORT TAKEN"


def test_a_type_may_need_several_disciplines(read):
    found = read("call-types", 'Code,Service\nMVA,"Fire, EMS"\nDV,Law\nX,PD/FD\nY,Parks\n')
    assert [entry.disciplines for entry in found.entries] == [
        ("fire", "ems"),
        ("police",),
        ("police", "fire"),
        (),
    ]
    assert "'Parks'" in found.notes[0]


def test_priorities_go_to_the_nearest_level_and_are_reported(read):
    found = read("call-types", "Code,Pri\nA,0\nB,9\nC,High\nD,P2\nE,routine\nF,\nG,2\n")
    assert [entry.priority for entry in found.entries] == [1, 3, 1, 2, 3, None, 2]
    assert found.notes[1] == "Priority '9' was read as 3: row 3."
    assert len(found.notes) == 5


def test_an_unknown_priority_is_refused_until_it_is_mapped(read):
    text = "Code,Priority\nA,3\nB,Echo\n"
    with refused("bad-row", r"list\.csv, row 3: the priority 'Echo'.*--priority"):
        read("call-types", text)
    found = read("call-types", text, priorities={"echo": 1, "3": 2})
    assert [entry.priority for entry in found.entries] == [2, 1]
    with refused("no-such-priority", "levels are 1, 2, 3"):
        read("call-types", text, priorities={"echo": 7})


def test_a_repeated_code_is_one_entry_and_is_reported_only_if_it_differs(read):
    found = read("dispositions", "Code,Description\nA,Arrest\na,Arrest\nR,Report\nR,Rest\n,Lost\n")
    assert [entry.description for entry in found.entries] == ["Arrest", "Report"]
    assert found.notes == (
        "Left out for having no code: row 6.",
        "'R' differs between rows 4 and 5. The first value of each field was kept.",
    )


def test_a_field_past_the_limit_is_refused_by_its_row(read):
    with refused("bad-row", r"row 3: The description has 501 characters .* 500"):
        read("dispositions", f"Code,Description\nA,Arrest\nB,{'x' * 501}\n")


@pytest.mark.parametrize(
    ("names", "keys"),
    [
        (["E-1", "M 02"], ["E1", "M2"]),
        (["Engine 1", "Ladder 1"], ["E1", "LADDER1"]),
        (["E1", "Engine 1", "E-11"], ["E1", "ENGINE1", "E-11"]),
    ],
)
def test_another_spelling_of_a_unit_is_the_rosters_own(session, run, tmp_path, names, keys):
    run("UNIT E1; kind=engine", "ON M2")
    (path := tmp_path / "units.csv").write_text("Unit,Zone\n" + "".join(f"{n},4\n" for n in names))
    table = read_table(path, LIST_FIELDS["units"])
    found = read_entries(
        session.context(), "units", table, map_columns(table, LIST_FIELDS["units"]), {}
    )
    assert [unit.key for unit in found.entries] == keys
