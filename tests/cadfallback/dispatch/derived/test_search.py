import pytest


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
