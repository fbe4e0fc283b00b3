import pytest

from cadfallback.agency import editing
from cadfallback.agency.editing import edit_entries, save_entry
from cadfallback.agency.entries import CallType, Priority, RosterUnit
from cadfallback.agency.people import Operator, Role
from cadfallback.progress import Canceled
from tests.support.positions import sealed
from tests.support.refusals import refused

UNITS = [RosterUnit("E1", discipline="fire", zone="North"), RosterUnit("P1", zone="South")]
FIELDS = ["discipline", "zone"]


@pytest.fixture
def agency(session):
    return session.agency


def test_a_new_call_type_applies_to_the_next_call(agency, run):
    entry = CallType(" loose  goat", description="Goat", priority=3, disciplines=("other",))
    assert editing.save_entry(agency, entry) == "LOOSE GOAT"
    card = run("NEW goat").call.card
    assert (card.type, card.priority, card.disciplines) == ("LOOSE GOAT", 3, ("other",))


def test_renaming_or_removing_an_entry_leaves_old_calls_as_they_were(agency, run, context):
    call = run("NEW NOISE").call
    editing.save_entry(agency, CallType("LOUD", priority=3), instead_of="NOISE")
    assert (agency.listed(CallType, "noise"), context.call(call.id)) == (None, call)
    editing.save_entry(agency, CallType("NOISE", priority=1))
    assert agency.listed(CallType, "noise") == CallType("NOISE", priority=1)


@pytest.mark.parametrize(
    ("entry", "code", "naming"),
    [
        (CallType("noise"), "already-listed", ""),
        (CallType(" "), "entry-name-needed", ""),
        (CallType("X", priority=9), "no-such-priority", ""),
        (CallType("X", disciplines=("navy",)), "no-such-discipline", "'navy' is not one of"),
        (RosterUnit("X", crew="x" * 501), "text-too-long", "the limit is 500"),
        (Priority("5", name="Someday"), "level-gap", "The next is 4"),
        (CallType("X", plan="50 engines"), "bad-response-plan", "1 to 20 units"),
    ],
)
def test_an_entry_that_cannot_work_is_refused(agency, entry, code, naming):
    with refused(code, naming):
        editing.save_entry(agency, entry)


def test_a_priority_can_be_renamed_and_only_the_last_removed(agency):
    editing.save_entry(agency, Priority("1", name="Hot"), instead_of="1")
    with refused("level-gap"):
        editing.remove_entries(agency, Priority, ["1"])
    assert agency.priorities == {1: "Hot", 2: "Normal", 3: "Routine"}


def test_a_repeated_import_doubles_nothing(session, agency):
    assert editing.import_entries(agency, UNITS, FIELDS) == (2, 0, 0)
    events = sealed(session)
    assert editing.import_entries(agency, UNITS, FIELDS) == (0, 0, 2)
    assert (sealed(session), agency.records.all(RosterUnit)) == (events, UNITS)


def test_an_import_keeps_what_the_file_leaves_blank_and_brings_back_what_was_removed(agency):
    editing.import_entries(agency, UNITS, FIELDS)
    editing.remove_entries(agency, RosterUnit, ["P1"])
    again = [RosterUnit("E1", zone="East"), RosterUnit("P1")]
    assert editing.import_entries(agency, again, FIELDS) == (1, 1, 0)
    assert agency.roster(False)["E1"] == RosterUnit("E1", discipline="fire", zone="East")


def test_a_failed_or_canceled_import_changes_nothing(session, agency):
    def cancel(done, total):
        if done == 1:
            raise Canceled

    events = sealed(session)
    with refused("text-too-long"):
        editing.import_entries(agency, [*UNITS, RosterUnit("X", zone="x" * 501)], FIELDS)
    with pytest.raises(Canceled):
        editing.import_entries(agency, UNITS, FIELDS, cancel)
    assert (sealed(session), agency.roster(False)) == (events, {})


def test_a_new_time_zone_dates_the_next_call(agency, run):
    with refused("not-a-time-zone"):
        editing.save_settings(agency, "Exampleton", "Nowhere")
    editing.save_settings(agency, "Exampleton", "Pacific/Guam")
    assert run("NEW NOISE").call.number == "B-261222-001"


@pytest.mark.parametrize("user", ["supervisor", "removed", "stranger"])
def test_only_an_administrator_changes_the_lists_and_settings(session, user):
    session.agency.save(Operator("supervisor", role=Role.SUPERVISOR))
    session.agency.save(Operator("removed", removed=True, role=Role.ADMINISTRATOR))
    agency = session.context_of(user, False).agency
    for change in (
        lambda: editing.save_entry(agency, UNITS[0]),
        lambda: editing.remove_entries(agency, CallType, ["NOISE"]),
        lambda: editing.import_entries(agency, UNITS, FIELDS),
        lambda: editing.save_settings(agency, "X", "UTC"),
    ):
        with refused("shut-out" if user == "removed" else "role-needed", "administrator"):
            change()


def test_a_description_with_an_accent_finds_its_type(session):
    editing.save_entry(session.agency, CallType("LOST", description="Niño perdido"))
    assert session.agency.listed(CallType, "niño PERDIDO").key == "LOST"


def edit_types(agency, keys, shown, changes):
    def save(entry, instead_of):
        return save_entry(agency, entry, instead_of)

    entries = [agency.entry(CallType, key) for key in keys]
    return edit_entries(agency, entries, shown, changes, save, lambda entry: entry)


def test_a_change_to_several_entries_keeps_what_only_some_of_them_have(session):
    agency = session.agency
    save_entry(agency, CallType("Z1", disciplines=("police", "fire")))
    save_entry(agency, CallType("Z2", disciplines=("police",)))
    edit_types(agency, ["Z1", "Z2"], {"disciplines": ("police",)}, {"disciplines": ("ems",)})
    needs = [agency.entry(CallType, key).disciplines for key in ("Z1", "Z2")]
    assert needs == [("ems", "fire"), ("ems",)]


def test_several_entries_are_changed_together_or_not_at_all(session):
    agency = session.agency
    for key in ("Z1", "Z2"):
        save_entry(agency, CallType(key))
    with refused("already-listed"):
        edit_types(agency, ["Z1", "Z2"], {"key": ""}, {"key": "Z3"})
    assert [bool(agency.entry(CallType, key)) for key in ("Z1", "Z2", "Z3")] == [True, True, False]
