from functools import partial

import pytest

from cadfallback.log.histories import LONG_HISTORY_EVENTS
from tests.support.bad_night import FIRE, play
from tests.support.lines import lines_run


@pytest.fixture(params=["open", "closed"])
def found(request, run, context, clock):
    run("ON P1 P11", "NEW LARCENY; 412 N Fable Ave; name=Đào Nguyễn; phone=(555) 555-0142")
    run("D 1 P1", "NOTE 1; Blue bicycle taken")
    clock.advance(minutes=1)
    run("NEW NOISE; 4120 Sample St; name=Lee Peña; phone=+15555550199", "D 2 P11")
    if request.param == "closed":
        run("CLOSE 1; REPORT", "CLOSE 2; GOA")
    return lambda text, limit=9: [
        int(c.number[-3:]) for c in context.calls.search(False, text, limit)
    ]


def test_a_call_is_found_by_number_address_name_unit_or_text(found):
    expected = {
        "b-261221-001": [1],
        "B-2": [2],
        "002": [2],
        "261221": [2, 1],
        "412 fable": [1],
        "412": [1],
        "samp": [2],
        "412 sample": [],
        "nguyen": [1],
        "dao NGUYỄN": [1],
        "Pena": [2],
        "Pen\u0303a": [2],
        "p1": [1],
        "P11": [2],
        "bicycle blue": [1],
        "theft": [1],
        "": [2, 1],
    }
    assert {text: found(text) for text in expected} == expected
    assert found("261221", limit=1) == [2]


def test_a_phone_is_found_in_any_spelling(found):
    for spelling in ("5555550{}", "555-555-0{}", "+1 (555) 555.0{}", "555-0{}", "5550{}", "0{}"):
        assert (found(spelling.format(142)), found(spelling.format(199))) == ([1], [2]), spelling


def test_query_syntax_is_only_text(found):
    for text in ('"', "*", "a OR", "NEAR(", "words:x", "'; DROP--", "%", "\0", "\ud800", "§real"):
        assert found(text) == [], text
    assert found('"bicycle"*)') == found("-bicycle " * 5000) == [1]


def test_search_follows_changes_to_a_call(found, run):
    run("LOC 1; 7 Figment Dr", "NOTE 2; tuba")
    assert (found("figment"), found("fable"), found("tuba")) == ([1], [], [2])


@pytest.mark.parametrize("count", [3, 26])
def test_the_start_of_a_word_finds_closed_calls_however_many_words_it_starts(run, context, count):
    names = [f"Mar{letter}son" for letter in "abcdefghijklmnopqrstuvwxyz"[:count]]
    for name in [*names, "Mason"]:
        run(f"NEW NOISE; name={name}", "CLOSE LAST; GOA")
    assert sorted(call.card.caller_name for call in context.calls.search(False, "mar", 50)) == names


@pytest.mark.parametrize("state", ["open", "long", "closed"])
def test_a_call_is_found_by_its_people_plates_reports_places_and_benchmarks(
    context, clock, run, state
):
    play(context, clock, "NEW NOISE; 1 Elm St", FIRE)
    if state == "long":
        with context.act():
            run(*["OK E1"] * LONG_HISTORY_EVENTS)
    run("PERSON 2; caller; Bo; phone=(555) 555-0102", "PERSON 2; witness; Cy at 555.555.0103")
    run("SET 2; plate=7XQ-114", "SET 2; plate=ZZT909", "REPNO E1; F26-0871", "REPNO 2; EMS; E77")
    run("AT E2; rear alley", "AT E2; roof", "MARK 2; zygote vented", "STACK 2 M1")
    if state == "closed":
        run("CLOSE 2; REPORT")
    texts = (
        *("5555550102", "+1 555-555-0102", "555-0102", "0102", "5550103", "(555) 555-0103"),
        *("7xq114", "7XQ 114", "zzt 909", "ZZT909", "F26-0871", "e77", "quillon", "rear alley"),
        *("zygote", "water on the fire", "tac 3", "second alarm", "working fire"),
    )
    found = {text: [c.short_number for c in context.calls.search(False, text, 9)] for text in texts}
    assert found == {text: ["B-002"] for text in texts}


def test_a_benchmark_or_a_place_that_is_taken_back_finds_nothing(context, clock, run):
    play(context, clock, "NEW FIGHT; 1 Elm St | D LAST P11")
    for line in ("MARK 1; zygote", "AT P11; zygote"):
        run(line)
        assert context.calls.search(False, "zygote", 9)
        run("UNDO")
        assert not context.calls.search(False, "zygote", 9)


def test_a_plain_status_indexes_nothing_again(context, clock, run):
    play(context, clock, FIRE)
    words = "cadfallback.dispatch.model.search_words"
    plain, placed = (lines_run(partial(run, line), words) for line in ("PT E1", "AT E1; roof"))
    assert plain < 20 < placed
