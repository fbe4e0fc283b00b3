"""Slips with the agency's own words, and a disposition that comes after its unit has cleared."""

import pytest

from cadfallback.agency.editing import remove_entries
from cadfallback.agency.entries import CommandAlias, OwnStatus
from cadfallback.commands.interpreter import preview
from cadfallback.commands.own_words import save_own_word
from cadfallback.commands.ten_codes import add_starter_codes
from tests.support.refusals import refused


@pytest.fixture
def stop(context, run):
    add_starter_codes(context.agency, ["10-8", "10-50"])
    return run("ON P29 P30", "STOP P29; Elm St", "10-8 P29").call


@pytest.mark.parametrize("verb", ["CL", "10-8"])
def test_a_late_disposition_closes_the_call_that_the_unit_left_open(context, run, stop, verb):
    line = f"{verb} P29; REPORT; by phone"
    assert stop.number in preview(context, line).text
    run(line)
    assert context.call(stop.id).disposition == "REPORT"
    run("UNDO")
    assert context.call(stop.id).needs_disposition


def test_a_remark_closes_nothing_and_is_told_what_the_call_lacks(context, run, stop):
    assert f"CLOSE {stop.short_number};" in run("10-8 P29; back from lunch").warning
    assert context.call(stop.id).is_open


def test_a_unit_that_was_taken_off_a_call_does_not_close_it(run, stop):
    run("NEW NOISE; 1 Oak St", "D LAST P29 P30", "AR P30", "FREE P29", "CL P30")
    with refused("not-dispatched"):
        run("CL P29; GOA")


def test_a_code_that_starts_a_call_says_how_a_unit_does_that(run, stop):
    with refused("no-such-verb", "SELF P30; CRASH; Mission St / 7th St"):
        run("P30 10-50 Mission St / 7th St")
    with refused("no-such-verb", "ROLLCALL cannot follow P30"):
        run("P30 ROLLCALL")


@pytest.mark.parametrize(
    "entry", [CommandAlias("P29", command="AR"), OwnStatus("p-29", counts_as="out")]
)
def test_a_word_cannot_be_a_units_name(context, stop, entry):
    with refused("word-taken", "P29 is a unit"):
        save_own_word(context.agency, entry, None)


def test_a_code_that_is_defined_is_pointed_to_until_it_is_removed(context, stop):
    again = CommandAlias("10-50", command="AR")
    with refused("word-taken", "Select it on this list"):
        save_own_word(context.agency, again, None)
    with refused("word-taken", "Select it under Statuses"):
        save_own_word(context.agency, CommandAlias("10-8", command="AR"), None)
    remove_entries(context.agency, CommandAlias, ["10-50"])
    assert save_own_word(context.agency, again, None) == "10-50"
