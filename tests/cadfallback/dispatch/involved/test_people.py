"""Suspects, patients and further callers on a call."""

import pytest

from cadfallback.agency.people import Role
from cadfallback.commands.interpreter import preview
from cadfallback.dispatch.calls.corrections import strike_note
from cadfallback.dispatch.calls.related import likely_duplicates
from cadfallback.dispatch.model.card import Card
from cadfallback.log.histories import LONG_HISTORY_EVENTS
from tests.support.positions import demote
from tests.support.refusals import refused
from tests.support.rules import kinds_at


def pinned(outcome):
    return [entry.words for entry in outcome.call.involved]


@pytest.fixture
def crash(roster, run):
    run("UNIT M1; discipline=ems; kind=Medic", "ON M1")
    run("NEW CRASH; 70 Figment Dr; name=Lee Sample; phone=555-0101; needs=ems")
    return run("D 1 M1 M2 E1 P11", "AR M1 M2 E1 P11").call


def test_a_person_is_a_note_in_words_and_is_kept_as_typed(crash, run):
    run("PERSON 1; suspect; white male; red cap")
    call = run("person 1; VIC adult female").call
    assert [(person.role, person.text) for person in call.people] == [
        ("suspect", "white male; red cap"),
        ("victim", "adult female"),
    ]
    assert [note.text for note in call.notes] == [
        "Suspect: white male; red cap",
        "Victim: adult female",
    ]


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("PERSON 1; white male, red cap", "role-needed"),
        ("PERSON 1; suspect", "description-needed"),
        ("PERSON 1; patient; child; unit=E2", "not-on-the-call"),
        ("PERSON 1; patient; child; unit=M1 M2", "one-unit-needed"),
        (f"PERSON 1; witness; {'x' * 20_000}", "text-too-long"),
        ("CORRECT 1; suspect; tall", "no-such-entry"),
    ],
    ids=lambda typed: typed[:40],
)
def test_a_person_that_cannot_be_read_is_refused(crash, run, typed, code):
    with refused(code):
        run(typed)


def test_an_age_is_not_taken_for_the_patients_number(crash, run):
    assert pinned(run("PERSON 1; patient 2 years old")) == ["Patient 1: 2 years old"]


def test_a_numbered_person_is_added_to_and_never_written_over(crash, run, colleague):
    colleague("PERSON 1; suspect 1; white male")
    outcome = run("PERSON 1; suspect 2; tall", "PERSON 1; suspect 1; red cap")
    assert pinned(outcome) == ["Suspect 1: white male; red cap", "Suspect 2: tall"]
    assert pinned(run("UNDO")) == ["Suspect 1: white male", "Suspect 2: tall"]


def test_each_patient_goes_where_their_own_medic_goes(crash, run):
    run("PERSON M1; patient; adult male", "PERSON 1; patient; child", "PERSON E1; patient; driver")
    run("PERSON M2; patient 2", "TR M1; County General", "TR M2; Mercy")
    assert pinned(run("TR M2; Children's")) == [
        "Patient 1: adult male, with M1, to County General",
        "Patient 2: child, with M2, to Children's",
        "Patient 3: driver",
    ]
    assert pinned(run("UNDO"))[1] == "Patient 2: child, with M2, to Mercy"


def test_a_transport_does_not_guess_which_patient_it_has(crash, run):
    assert pinned(run("PERSON 1; patient; adult male", "TR M1; Mercy")) == ["Patient 1: adult male"]
    assert pinned(run("PERSON M1; patient")) == ["Patient 1: adult male, with M1, to Mercy"]
    with refused("which-entry", "patient 1"):
        run("PERSON M2; patient")


def test_two_patients_in_one_medic_and_one_that_is_left_elsewhere(crash, run):
    run("PERSON M1; patient; mother", "PERSON M1; patient; child", "TR M1; Mercy", "AR M1")
    outcome = run("TR M1; Children's", "PERSON 1; patient 1; to=Mercy")
    assert [person.destination for person in outcome.call.people] == ["Mercy", "Children's"]


@pytest.mark.parametrize("back", [["ER M1"], ["CL M1", "D 1 M1"]], ids=["on it", "sent again"])
def test_a_medics_second_run_does_not_move_its_first_patient(crash, run, back):
    run("PERSON M1; patient; first", "TR M1; Mercy", "AR M1", *back, "PT M1")
    outcome = run("PERSON M1; patient; second", "TR M1; County General")
    assert [person.destination for person in outcome.call.people] == ["Mercy", "County General"]


def test_a_patient_can_change_medics_and_has_none_once_it_is_pulled(crash, run):
    run("PERSON M1; patient; adult male", "PERSON 1; patient 1; medic=M2")
    assert pinned(run("TR M1; Mercy")) == ["Patient 1: adult male, with M2"]
    assert pinned(run("FREE M2")) == ["Patient 1: adult male"]


def test_who_went_where_can_be_entered_after_the_call_has_closed(crash, run):
    run("PERSON 1; patient; adult male", "TR M1; Mercy", "CL M1 M2 E1 P11; TRANSPORTED")
    outcome = run("PERSON 1; patient; unit=M1")
    assert outcome.call.people[0].words == "Patient 1: adult male, with M1, to Mercy"


def test_a_correction_names_a_colleagues_entry_and_leaves_it_readable(
    crash, run, context, colleague
):
    colleague("PERSON 1; suspect; red cap")
    assert "red cap” (entered at C by" in preview(context, "CORRECT 1; suspect; blue cap").text
    call = run("CORRECT 1; suspect; blue cap").call
    assert [(note.text, note.struck) for note in call.notes] == [
        ("Suspect: red cap", True),
        ("Suspect 1, corrected: blue cap", False),
    ]
    assert [person.text for person in call.people] == ["blue cap"]
    assert pinned(run("UNDO")) == ["Suspect 1: red cap"]


def test_a_wrong_role_can_be_corrected(crash, run):
    run("PERSON 1; witness; Pat", "PERSON 1; suspect; Kim")
    assert pinned(run("CORRECT 1; suspect; role=witness")) == ["Witness 1: Pat", "Witness 2: Kim"]


def test_changes_made_apart_to_one_person_both_stay(out_of_contact):
    call = out_of_contact(
        "PERSON 1; patient 1; unit=P1|TR P1; Mercy",
        "CORRECT 1; patient 1; adult female",
        before="D 1 P1|PERSON 1; patient; adult male",
    )
    assert [p.words for p in call.people] == ["Patient 1: adult female, with P1, to Mercy"]


def test_people_added_apart_get_numbers_of_their_own(out_of_contact):
    call = out_of_contact("PERSON 1; suspect; tall", "PERSON 1; suspect; short")
    assert sorted(person.text for person in call.people) == ["short", "tall"]
    assert [person.number for person in call.people] == [1, 2]


def test_a_long_call_keeps_its_people(crash, run):
    run("PERSON M1; patient; adult male", *["NOTE 1; more"] * LONG_HISTORY_EVENTS)
    assert pinned(run("TR M1; Mercy")) == ["Patient 1: adult male, with M1, to Mercy"]


def test_a_further_callers_number_finds_the_call(crash, run, context):
    call = run("PERSON 1; caller; Kim Example, born 1990-01-02, (555) 555-0142").call
    assert (call.people[0].label, call.people[0].phone) == ("Caller 2", "(555) 555-0142")
    [(found, reason)] = likely_duplicates(Card(caller_phone="5550142"), context.calls.open(False))
    assert (found.id, reason) == (call.id, "same phone")


def test_a_merge_brings_its_caller_once_and_undo_takes_that_back(crash, run):
    for caller in ("name=Kim; phone=555-0142", "phone=555 555 0142", "phone=5550101", "p=2"):
        merged = run(f"NEW CRASH; 70 Figment Dr; {caller}", "MERGE LAST 1")
    assert pinned(merged) == ["Caller 2: Kim, 555-0142"]
    run("NEW CRASH; 70 Figment Dr; name=Pat", "MERGE LAST 1", "UNDO")
    assert pinned(run("NOTE 1; x")) == ["Caller 2: Kim, 555-0142"]


def test_a_merge_carries_a_patient_who_goes_on_following_the_medic(roster, run):
    run("NEW CRASH; 70 Figment Dr", "PERSON 1; patient; adult male", "NEW CRASH; 70 Figment Dr")
    run("D 2 M2", "PERSON 2; patient; boy", "PERSON M2; patient", "CORRECT 2; patient; girl")
    assert pinned(run("TR M2; Mercy", "MERGE 2 1", "TR M2; Children's")) == [
        "Patient 1: adult male",
        "Patient 2: girl, with M2, to Children's",
    ]


def test_calls_merged_back_and_forth_have_each_person_once(roster, run):
    run("NEW FIGHT; 1 Sample St; name=Lee", "NEW FIGHT; 1 Sample St; name=Kim")
    run("PERSON 1; suspect; tall", "PERSON 2; suspect; short", "MERGE 2 1", "REOPEN 2")
    people = run("MERGE 1 2").call.people
    assert sorted(person.text for person in people) == ["Lee", "short", "tall"]


def test_one_merge_made_at_two_positions_brings_the_caller_once(out_of_contact):
    before = "SET 1; name=Lee|SET 2; name=Kim|PERSON 2; suspect; tall"
    call = out_of_contact("MERGE 2 1", "MERGE 2 1", before=before)
    assert [person.words for person in call.people] == ["Caller 2: Kim", "Suspect 1: tall"]


def test_descriptions_added_apart_both_stay_and_outlast_a_correction(out_of_contact):
    call = out_of_contact(
        "PERSON 1; suspect 1; limps",
        "CORRECT 1; suspect 1; short|PERSON 1; suspect 1; red cap",
        before="PERSON 1; suspect; tall",
    )
    assert sorted(call.people[0].text.split("; ")) == ["limps", "red cap", "short"]


def test_striking_one_note_takes_only_its_own_words_from_the_person(crash, run, context):
    first = run("PERSON 1; patient; adult male").call.notes[0]
    run("PERSON 1; patient 1; burns", "PERSON M1; patient 1")
    assert pinned(strike_note(context, crash.id, first.id)) == ["Patient 1: burns, with M1"]


def test_striking_a_person_leaves_the_others_their_numbers(crash, run):
    run("PERSON 1; suspect; tall", "PERSON 1; suspect; short", "PERSON 1; suspect 1; limps")
    with refused("which-entry", r"suspect 1 \(tall; limps\) and suspect 2"):
        run("STRIKE 1; suspect")
    assert pinned(run("STRIKE 1; suspect 1")) == ["Suspect 2: short"]
    assert pinned(run("UNDO")) == ["Suspect 1: tall; limps", "Suspect 2: short"]


def test_a_medic_that_tells_of_anothers_patient_does_not_take_them(crash, run):
    run("PERSON M2; patient; adult male")
    assert pinned(run("PERSON M1; patient 1; burns")) == ["Patient 1: adult male; burns, with M2"]


def test_a_medics_new_patient_may_be_one_that_was_described_before(crash, run):
    outcome = run("PERSON 1; patient; adult male", "PERSON M1; patient; man, 40")
    assert "UNDO, PERSON M1; patient 1" in outcome.warning


@pytest.mark.parametrize(
    ("lines", "alerts"),
    [
        (["PERSON 1; suspect; tall, has a knife"], True),
        (["PERSON 1; suspect; tall", "PERSON 1; suspect 1; has a gun"], True),
        (["PERSON 1; suspect; has a knife", "CORRECT 1; suspect; role=victim"], True),
        (["PERSON 1; suspect; has a knife", "ACK 1", "PERSON 1; suspect 1; red cap"], False),
        (["PERSON 1; suspect; tall, no weapons"], False),
        (["PERSON 1; patient; adult male"], False),
        (["PERSON 1; patient; adult male", "PERSON 1; patient; child"], True),
        (["PERSON M1; patient; adult male", "PERSON M2; patient; child"], False),
        (
            [
                "PERSON 1; patient; man",
                "NEW CRASH; needs=ems",
                "PERSON 2; patient; boy",
                "MERGE 2 1",
            ],
            True,
        ),
    ],
)
def test_an_armed_suspect_or_a_further_patient_reaches_the_dispatcher(
    crash, run, session, lines, alerts
):
    run(*lines)
    assert ("call-changed" in kinds_at(session)) == alerts


def test_a_call_taker_may_add_and_correct_them(crash, run, session):
    demote(session.agency, Role.CALL_TAKER)
    outcome = run("PERSON 1; victim; Pat", "CORRECT 1; victim; Kim", "VEHICLE 1; van")
    assert pinned(outcome) == ["Victim 1: Kim", "Vehicle 1: van"]
