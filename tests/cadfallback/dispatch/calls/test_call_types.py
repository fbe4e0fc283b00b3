"""What typed text means as a call's type."""

from pathlib import Path

import pytest
from msgspec.structs import replace

from cadfallback.agency.defaults import default_entries, standard_types
from cadfallback.agency.editing import import_entries, remove_entries, save_entry
from cadfallback.agency.entries import CallType, RosterUnit
from cadfallback.agency.type_matching import standard_matcher
from cadfallback.commands.completion import completions
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.priorities import implied_by_type, with_type_applied
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.model.card import Card
from cadfallback.session.creating import set_up
from tests.support.agency import OPERATOR, PASSWORD, ZONE

NEWER = {code for code, one in standard_types().items() if one.split_from}


def typed_types():
    for line in Path(__file__).with_name("typed_types.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            priority, *needs = line[1:-1].split()
        elif line and not line.startswith("#"):
            yield from ((text, int(priority), set(needs)) for text in line.split(" | "))


def misread(agency):
    cards = ((row, implied_by_type(agency, row[0])) for row in typed_types())
    return [
        (text, card)
        for (text, priority, needs), card in cards
        if card.priority != priority or not needs <= set(card.disciplines)
    ]


@pytest.fixture
def agency(session):
    return session.agency


@pytest.fixture
def older(tmp_path, clock, monkeypatch):
    """An agency founded before the newer types came."""
    entries = [entry for entry in default_entries() if entry.key not in NEWER]
    monkeypatch.setattr("cadfallback.session.creating.default_entries", lambda: entries)
    how = {"position": "A", "timezone": ZONE, "administrator": OPERATOR, "password": PASSWORD}
    with set_up(tmp_path / "older", agency="Exampleton 911", clock=clock, **how) as session:
        yield session.agency


def codes(agency):
    return {entry.key for entry in agency.entries(CallType)}


def test_what_call_takers_type_has_its_priority_and_disciplines(agency):
    assert misread(agency) == []


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        *(
            ("NOT BREATHING", "CARDIAC ARREST"),
            ("HEART ATTACK", "CHEST PAIN"),
            ("fire", "FIRE UNKNOWN"),
        ),
        *(("HOUSE FIRE", "STRUCTURE FIRE"), ("stab", "STABBING"), ("shot", "SHOOTING")),
        *(("hang", "SUICIDAL"), ("hang up", "911 HANGUP"), ("overd", "OVERDOSE")),
        *(("breating problems", "BREATHING"), ("tree fell", "ROAD HAZARD")),
        *(("short of breath", "BREATHING"), ("asthma attack", "BREATHING")),
        *(("fight on the corner", "FIGHT"), ("smoke detector, low battery", "FIRE ALARM")),
        *(
            ("shot, not breathing", "SHOOTING"),
            ("fire alram", "FIRE UNKNOWN"),
            ("MVA", "CRASH UNKNOWN"),
        ),
    ],
)
def test_new_and_set_and_completion_take_the_same_type(run, context, typed, code):
    assert run(f"NEW {typed}; 1 Elm St").call.card.type == code
    assert run("NEW PARKING; 2 Elm St", f"SET LAST; type={typed}").call.card.type == code
    assert completions(context.agency, Board(context), f"NEW {typed}")[0].word == code


def test_no_urgent_search_word_is_made_mild_by_any_milder_type_beside_it():
    entries = [one.entry for one in standard_types().values()]
    urgent = [e.key for e in entries if e.priority == 1]
    milder = [e.key for e in entries if e.priority > 1]
    texts = (f"{mild}, {grave}" for mild in milder for grave in urgent)
    assert [text for text in texts if standard_matcher().meaning(text).priority != 1] == []


def test_the_callers_words_stay_on_the_call(run):
    card = run("NEW baby not breathing; 1 Elm St").call.card
    assert card.type_description == "baby not breathing (No pulse or not breathing)"
    assert run("SET 1; type=overd").call.card.type_description == "Overdose or poisoning"
    assert run("SET 1; type=took pills").call.card.type_description.startswith("took pills")
    longest = f"stabbed {'x' * 492}"
    assert run(f"NEW {longest}").call.card.type_description == longest


def test_completing_a_line_keeps_the_callers_words(context):
    lines = [
        completions(context.agency, Board(context), f"NEW {t}")[0].line for t in ("cpr", "overd")
    ]
    assert lines == ["NEW cpr; ", "NEW OVERDOSE; "]


def test_words_of_two_types_need_the_disciplines_of_both(run):
    card = run("NEW house fire and a stabbing").call.card
    assert (card.type, card.disciplines) == ("STABBING", ("police", "fire", "ems"))


def test_a_milder_type_with_words_that_nobody_knows_stays_as_typed(run):
    card = run("NEW fall into the grain auger").call.card
    assert (card.type, card.disciplines) == ("fall into the grain auger", ())


def test_a_call_that_keeps_its_spelling_is_still_urgent(agency):
    card = with_type_applied(agency, Card(type="Resp. Distress"), respell=False)
    assert (card.type, card.type_description, card.priority) == ("Resp. Distress", "", 1)
    card = with_type_applied(agency, Card(type="Alarms"), respell=False)
    assert card == Card(type="Alarms", priority=2)


def test_a_pursuit_is_urgent_and_checked_sooner_than_a_stop(run, context):
    stop, rulebook = run("ON P1", "STOP P1; Oak Ave").call, context.rulebook()
    pursuit = run("SET 1; type=pursuit").call
    minutes = [rulebook.check_minutes(RosterUnit("P1"), call, "") for call in (pursuit, stop)]
    assert (pursuit.card.priority, minutes) == (1, [3, 5])


def test_an_agencys_own_search_words_count_at_once(agency, run):
    assert implied_by_type(agency, "swarm").priority == 0
    save_entry(agency, CallType("BEES", priority=1, search_words=("swarm", "angry + wasp/hornet")))
    assert [run(f"NEW {t}").call.card.type for t in ("Swarms", "hornets, angry")] == ["BEES"] * 2
    save_entry(agency, replace(agency.entry(CallType, "NOISE"), search_words=()), "NOISE")
    assert implied_by_type(agency, "loud music").priority == 0


def test_an_older_store_has_the_whole_vocabulary_and_nothing_is_written(older):
    assert misread(older) == []
    assert codes(older) == set(standard_types())
    assert not NEWER & {entry.key for entry in older.records.all(CallType)}


def test_in_an_older_store_the_agencys_edits_and_removals_stand(older):
    older.save(CallType("PROWLER", description="Ours", priority=3))
    older.remove(CallType, "OVERDOSE")
    older.remove(CallType, "BREATHING")
    assert implied_by_type(older, "prowler") == Card("", "PROWLER", "Ours", 3)
    assert not codes(older) & {"OVERDOSE", "BREATHING", "CHOKING"}
    assert implied_by_type(older, "choking") == Card(priority=1, disciplines=("fire", "ems"))


def test_in_an_older_store_a_newer_type_is_removed_or_imported_like_any_other(older):
    remove_entries(older, CallType, ["SHOOTING", "PURSUIT"])
    assert set(standard_types()) - codes(older) == {"SHOOTING", "PURSUIT"}
    assert import_entries(older, [CallType("CHOKING", description="Airway")], ["description"])[1]
    assert implied_by_type(older, "choking") == Card("", "CHOKING", "Airway", 1, ("fire", "ems"))


def test_an_agency_with_only_its_own_codes_reaches_them_by_the_standard_words(agency):
    remove_entries(agency, CallType, codes(agency))
    own = {"9E": "Cardiac arrest", "10851": "Auto theft", "211R": "Robbery report", "7": "Detail"}
    entries = [CallType(code, description=text) for code, text in own.items()]
    entries[1:3] = [replace(entry, priority=3) for entry in entries[1:3]]
    import_entries(agency, entries, ["description", "priority"])
    found = {
        text: (card.type, card.priority)
        for text in ("man not breathing", "9E", "stolen car", "robbed", "7", "1085", "loud music")
        for card in [implied_by_type(agency, text)]
    }
    assert found == {
        "man not breathing": ("9E", 1),
        "9E": ("9E", 1),
        "stolen car": ("10851", 3),
        "robbed": ("", 1),
        "7": ("7", 0),
        "1085": ("", 0),
        "loud music": ("", 0),
    }


def test_a_paper_card_keeps_the_words_of_the_pen(run):
    card = run("@13:00 CARD! 7; house fire; 1 Elm St; as=HANDLED").call.card
    assert (card.type, card.type_description, card.priority) == ("house fire", "", 1)


@pytest.mark.parametrize(
    ("code", "texts"),
    [
        ("STRUCTURE FIRE", "high rise fire|high-rise fire|highrise fire|fire at the factory"),
        ("STRUCTURE FIRE", "condo on fire|smoke in the stairwell|office fire"),
        ("MASS CASUALTY", "MCI|mass casualty|mass casualties|multi-casualty incident"),
        ("TRAIN WRECK", "derailment|train crash"),
        ("ACTIVE THREAT", "mass stabbing|active assailant"),
        ("ACTIVE SHOOTER", "active shooter|mass shooting"),
        ("HOMICIDE", "homicide|murder"),
        ("ELDER ABUSE", "elder abuse|elderly neglect"),
        ("RUBBISH FIRE", "dumpster fire|trash can fire"),
        ("UNKNOWN TROUBLE", "he is dying"),
        ("FIRE ALARM", "commercial fire alarm"),
    ],
)
def test_a_types_name_is_true_to_its_words_even_in_an_older_store(older, code, texts):
    assert {implied_by_type(older, text).type for text in texts.split("|")} == {code}


def test_a_fire_alarm_in_a_building_is_no_structure_fire(agency):
    texts = ("high rise fire alarm", "office fire alarm", "smoke detector in the lobby")
    assert "STRUCTURE FIRE" not in {implied_by_type(agency, text).type for text in texts}


@pytest.mark.parametrize(
    ("typed", "was"),
    [("glow and smoke", "FIRE UNKNOWN “glow and smoke”"), ("odd glow", "odd glow")],
)
def test_the_callers_words_outlast_a_new_type(run, context, typed, was):
    call = run(f"NEW {typed}; 1 Elm St", "SET 1; type=STRUCTURE FIRE").call
    assert timeline_of(context, call.id)[-1].text.startswith(f"Type: {was} → STRUCTURE FIRE")
    assert [one.id for one in context.calls.search(False, "glow", 5)] == [call.id]
    assert context.calls.search(False, "kind not known", 5) == []
