"""The agency's own statuses, ten-codes and aliases."""

import pytest

from cadfallback.agency.editing import remove_entries
from cadfallback.agency.entries import CommandAlias, OwnStatus, RosterUnit
from cadfallback.agency.people import Operator, Role
from cadfallback.commands.completion import completions
from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.commands.own_words import save_own_word
from cadfallback.commands.ten_codes import add_starter_codes, starter_codes
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from tests.support.refusals import refused
from tests.support.rules import kinds_at

WORDS = (
    OwnStatus("stg", label="Staged", counts_as="enroute", check_minutes=3),
    OwnStatus("10-8", label="In service", counts_as="available"),
    OwnStatus("MEAL", label="Meal", counts_as="out"),
    CommandAlias("OS", command="AR"),
    CommandAlias("10-50", command="NEW CRASH; via=radio"),
    CommandAlias("GOA", command="CL; GOA"),
    CommandAlias("HOT", command="PRI 1"),
    CommandAlias("10-7", command="MEAL"),
)


@pytest.fixture(autouse=True)
def call(session, run):
    for word in WORDS:
        save_own_word(session.agency, word, None)
    return run("ON P1", "NEW NOISE; 1 Elm St", "D LAST P1").call


def test_an_own_status_shows_by_name_and_has_the_times_of_its_standard_one(
    context, run, call, clock
):
    left = clock()
    run("ER P1")
    clock.advance(minutes=4)
    (assignment,) = run("STG P1").call.assignments
    unit = context.unit("P1")
    assert (unit.status, unit.status_words, unit.since) == ("enroute", "Staged", clock())
    assert (assignment.times["enroute"], "on_scene" in assignment.times) == (left, False)
    assert timeline_of(context, call.id)[-1].text == "P1 Staged"
    run("ER P1")
    assert context.unit("P1").status_words == "en route"


def test_an_own_status_has_its_own_check(session, run, clock):
    run("STG P1")
    clock.advance(minutes=3)
    assert kinds_at(session) == ["status-check"]


def test_a_status_that_counts_as_available_clears_a_unit_or_brings_it_back(context, run):
    assert run("10-8 P1; GOA").call.disposition == "GOA"
    run("10-7 P1")
    assert (context.unit("P1").status, context.unit("P1").label) == ("out", "Meal")
    run("p1 10-8")
    assert (context.unit("P1").status, context.unit("P1").label) == ("available", "In service")


def test_os_means_what_the_agency_has_chosen(context, run):
    assert run("os p1").text.startswith("Mark P1 on scene")


def test_an_alias_brings_its_own_words_and_typed_text_comes_first(run):
    assert run("HOT 1").call.card.priority == 1
    assert run("GOA P1").call.disposition == "GOA"
    assert run("UNDO", "P1 GOA; UTL").call.disposition == "UTL"


@pytest.mark.parametrize("typed", ["10-50 Main / 4th", "10-50; Main / 4th"])
def test_a_ten_code_for_a_kind_of_call_takes_the_location_next(run, typed):
    call = run(f"{typed}; note=two cars; no injury").call
    assert (call.card.summary, call.card.came_in_on) == ("CRASH at Main / 4th", "Radio")
    assert call.notes[0].text == "two cars; no injury"


def test_own_words_are_completed_like_standard_ones(session, context):
    def words(typed):
        return [one.word for one in completions(session.agency, Board(context), typed)]

    assert (words("10-"), words("OS ")) == (["10-8", "10-50", "10-7"], ["P1"])


def test_an_alias_keeps_its_meaning_if_a_later_version_takes_its_name(session, context, run):
    session.agency.save(CommandAlias("OK", command="AR"))
    assert run("OK P1").text.startswith("Mark P1 on scene")
    assert "status check" in carry_out_standard(context, "OK P1").text


@pytest.mark.parametrize(
    ("word", "code"),
    [
        (CommandAlias("D", command="AR"), "word-taken"),
        (CommandAlias("STG", command="AR"), "word-taken"),
        (CommandAlias("10 4", command="OK"), "bad-own-word"),
        (CommandAlias("LOOP", command="LOOP"), "bad-alias"),
        (CommandAlias("X", command="OS"), "bad-alias"),
    ],
)
def test_a_word_that_would_mislead_is_refused(session, word, code):
    with refused(code):
        save_own_word(session.agency, word, None)


def test_other_cads_spellings_work_with_nothing_stored(session, context, run):
    assert session.agency.records.get(CommandAlias, "TS") is None
    assert run("P1 C GOA").call.disposition == "GOA"
    assert run("OOS P1 fuel", "AV P1", "TS P1 Main / 4th").call.card.location == "Main / 4th"
    assert "TS" in [alias.key for alias in session.agency.entries(CommandAlias)]


def test_a_standard_spelling_can_be_changed_removed_or_taken_for_a_status(session, run):
    agency = session.agency
    save_own_word(agency, CommandAlias("C", command="IC"), None)
    save_own_word(agency, CommandAlias("TS", command="TR"), "OS")
    save_own_word(agency, OwnStatus("ENR", label="Rolling"), None)
    remove_entries(agency, CommandAlias, ["AV"])
    texts = [run(f"{word} P1").text.partition(":")[0] for word in ("ENR", "C", "TS")]
    assert texts == ["Mark P1 Rolling", "Mark P1 in custody", "Mark P1 transporting"]
    assert not {"AV", "ENR", "OS"} & {alias.key for alias in agency.entries(CommandAlias)}
    with refused("no-such-verb"):
        run("AV P1")


def test_a_standard_spelling_gives_way_to_a_units_name(session, run):
    session.agency.save(RosterUnit("3C12"))
    assert run("3 C 12 ON").text == "Mark 3C12 available"
    session.agency.save(RosterUnit("AV"))
    assert (run("AV").unit, run("AV OUT").text) == ("AV", "Mark AV out of service")


def test_ten_codes_are_off_until_chosen_and_overwrite_nothing(session, context, run):
    agency = session.agency
    agency.save(RosterUnit("10-4"))
    with refused("no-such-verb"):
        run("10-23 P1")
    assert add_starter_codes(agency, ["10-23"]) == ["10-23"]
    codes = starter_codes(agency)
    added = add_starter_codes(agency, [one.entry.key for one in codes])
    kept = {one.entry.key for one in codes} - set(added)
    assert kept == {"10-4", "10-7", "10-8", "10-23", "10-50"}
    run("P1 10-76", "P1 10-23", "P1 10-20 rear door", "P1 10-22", "10-7 P1")
    assert context.unit("P1").label == "Meal"


def test_only_an_administrator_chooses_ten_codes(session):
    session.agency.save(Operator("pat", role=Role.SUPERVISOR))
    with refused("role-needed"):
        add_starter_codes(session.context().on(drill=False, operator="pat").agency, ["10-23"])
