from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cadfallback.alerts import alerts_of
from cadfallback.commands.arguments import IncompleteCommand
from cadfallback.commands.completion import completions
from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.errors import Refused
from cadfallback.features import VERBS
from cadfallback.log.verify import verify
from cadfallback.paper.records import Blank
from cadfallback.paper.stock import start_run
from tests.support.examples import examples
from tests.support.partners import sign
from tests.support.positions import exchange, sealed, state_of

SHIFT = (
    "ON P1 P2 P3|NEW NOISE; 1 Sample St|NEW FIGHT; 2 Sample St|HOLD 1|RELEASE 1|D 1 P1|ER P1|"
    "D! 2 P1|AR P1|IC P1|TR P1; jail|OK P1|NOTE 2; x|STRIKE 2|PRI 1 1|LOC 1; y|SET 1; name=Lee|"
    "ACK 1|MERGE 1 2|UNDO|FREE P1|STOP P2; z|STOP! P2; w|CL P2; GOA|CLOSE 1; UTL|REOPEN 1|OFF P3|"
    "@14:00 OUT P1|ROLLCALL|HAZARD 1; dog|SHIFT Doe; P1 P2|UNIT P1; zone=1|AID X1; Oakton|"
    "ON P4 P5|SELF P4; NOISE; v|SELF! P4; FALL; u|STAGE P4; gate|PT P4|AR P4|AT P4; rear|"
    "STACK 1 P4|UNSTACK 1|SWAP P4 P5|BUSY P4; report|POST P4; 7|HOME P4|SHOW P5|CL P5; GOA|"
    "PERSON 1; suspect; x|VEHICLE 1; van; plate=V1|CORRECT 1; suspect; y|"
    "NEW FALL|D LAST P5|ALARM LAST 2|COMMAND P5|PAR P5|MARK P5; x|CL P5; GOA|"
    "CAD 1; 26-1|REQUEUE 1|WAIVE 1; test|NEW FALL|CAD! LAST; 26-2|"
    "@-9 CARD B-C1; FALL; as=GOA|@-999 CARD! B-C2; FALL; as=GOA|CARDNO LAST; B-C3|SPOILED B-C2|"
    "UNUSED B-C2|@-9 UNITLOG B-L1 P1 OUT|"
    "CALLBACK 1|TOLD 1|CONSENT 1|GO 1|ENOUGH 1|HOLDALL P3|ENDHOLD|EMER P1|SAFE|"
    "BLOCK 10 99|GIVE C|NEW FRAUD|TELE LAST|TELE! LAST; +5|TAKEN LAST|REPNO 1|ENDBLOCK 10|"
    "TOW 1; Ace; near|NOTOW 1|CAB 1; Ace|BOLO OTHER; AB123|PLATE AB123|SET 1; plate=AB123|HIT 1|"
    "ENDBOLO B.1|LOG ; x|TICKET 1; 7|WIRELESS 555|MSG C; x|READ|NEW NOISE|REFER LAST; y|XFER 1; y|"
    "WHO Pat|TRIED Pat; no answer|RECALL Pat; coming; site=EOC; eta=+5|"
    "DECLINE ; x|COVER|HANGUP ; 1|NORELAY LAST|RELAY LAST|DISCLOSE LAST; x|HANGUP|"
    "ENDRELAY LAST; x|ASKSTAFF ; x|ENDCOVER|NORMAL ; x|"
    "OUTAGE CAD failure|MOVE Backup center|PLAN POWER|DONE 2|SKIP ; x|UNTICK 1|ENDCOUNT|"
    "ENDPLAN ; over|ENDOUTAGE"
)
DRILL = "DRILL One|ATTEND Pat|NEW FALL; a|REAL LAST|NEW FALL; b|ENDDRILL|NOTREAL LAST|REALOUTAGE"


def test_a_preview_changes_nothing_and_says_what_enter_does(session, other):
    real = session.context()
    exchange(session, other)
    carry_out(other.context(), "MSG B; Hello")
    exchange(session, other)
    start_run(real, Blank.CARD, 3)
    sign(session)
    assert set(f"{SHIFT} {DRILL}".replace("|", " ").split()) >= set(VERBS)
    lines = [(real, line) for line in SHIFT.split("|")]
    for context, line in [
        *lines,
        *((session.context(drill=True), line) for line in DRILL.split("|")),
    ]:
        before = sealed(session), state_of(session)
        foreseen = preview(context, line)
        assert (sealed(session), state_of(session)) == before
        done = carry_out(context, line)
        assert (foreseen.text, foreseen.warning) == (done.text, done.warning)
    assert verify(session.log).findings == []


def test_a_preview_is_in_plain_words(run, context):
    run("ON P1 P2", "NEW NOISE; 1 Sample St")
    assert preview(context, "d 1 p1 p2").text == (
        "Dispatch P1 and P2 to B-261221-001, NOISE at 1 Sample St"
    )


@pytest.mark.parametrize("typed", ["", "NO", "NEW", "D 1", "NOTE 1;", "@14:05"])
def test_a_command_still_being_typed_gets_a_hint(context, typed):
    with pytest.raises(IncompleteCommand):
        preview(context, typed)


@pytest.mark.parametrize(
    ("typed", "lines"),
    [
        ("", []),
        ("fly ", []),
        ("cl", ["CL ", "CLOSE "]),
        ("new chest p", ["new CHEST PAIN; "]),
        ("D ", ["D 2 ", "D 1 "]),
        ("D 2 p", ["D 2 P2 ", "D 2 P11 ", "D 2 P1 "]),
        ("D 2 P2 p", ["D 2 P2 P11 ", "D 2 P2 P1 "]),
        ("@14:05 AR ", ["@14:05 AR P1 ", "@14:05 AR P2 ", "@14:05 AR P11 "]),
        ("PRI 1 ", ["PRI 1 1 ", "PRI 1 2 ", "PRI 1 3 "]),
        ("CL P1; un", ["CL P1; UNFOUNDED"]),
        ("NOTE 1; un", []),
    ],
)
def test_completion_offers_what_fits_likeliest_first(run, context, typed, lines):
    run("ON P1 P2 P11", "NEW NOISE", "NEW FALL", "D 1 P1")
    assert [c.line for c in completions(context.agency, Board(context), typed)] == lines


_ANY_TEXT = st.text(st.characters(exclude_categories=()), max_size=6)
_WORDS = "1 2 LAST B-1 0 99999999999 P1 P2 , ; ; ; p=1 p= note= name= type= needs= safety= GOA ² ß"
_TIMES = "14:05 -5 2099-01-01T00:00 1900-01-02T00:00 8999-12-30T23:59+23:59 2/29T1:00"
_LINES = st.builds(
    lambda time, verb, words: " ".join([time, verb, *words]),
    st.just("") | (st.sampled_from(_TIMES.split()) | _ANY_TEXT).map("@{}".format),
    st.sampled_from(list(VERBS)),
    st.lists(st.sampled_from(_WORDS.split()) | _ANY_TEXT, max_size=4),
)


def test_any_text_gives_a_result_or_a_refusal(session, context, run):
    run("ON P1 P2", "NEW NOISE", "NEW FALL", "D 1 P1")
    board = Board(context)

    @settings(max_examples=examples(1000), suppress_health_check=list(HealthCheck))
    @given(_LINES | _ANY_TEXT)
    def check(line):
        completions(context.agency, board, line)
        with suppress(Refused):
            assert preview(context, line).text

    check()
    assert verify(session.log).findings == []


_SOUND = f"{SHIFT}|{DRILL}".split("|")
_PIECES = st.sampled_from(sorted({*" ".join(_SOUND).split(), *_WORDS.split(), *_TIMES.split()}))
_SLIPS = st.lists(
    st.tuples(st.integers(0, 5), st.integers(0, 1), _PIECES | _ANY_TEXT | st.just("9" * 5000)),
    max_size=2,
)


def with_slips(line, slips):
    words = line.split(" ")
    for place, replaced, word in slips:
        words[place : place + replaced] = [word]
    return " ".join(words)


@settings(max_examples=examples(12), suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.integers(0, len(_SOUND) - 1), _SLIPS), min_size=30, max_size=30))
def test_any_verb_with_slips_at_any_point_of_a_shift_gives_a_result_or_a_refusal(session, strays):
    """They are carried out, so that what one leaves behind is met by the next and by the board."""
    with session.log.dry_run():
        start_run(session.context(), Blank.CARD, 3)
        sign(session)
        lines = list(_SOUND)
        for turn, (which, slips) in enumerate(strays):
            lines.insert((which + turn % 2 * 37) % len(lines), with_slips(_SOUND[which], slips))
        drill = False
        for line in lines:
            drill = drill or line == "DRILL One"
            with suppress(Refused):
                assert carry_out(session.context(drill), line).text
        for context in (session.context(), session.context(drill=True)):
            alerts_of(Board(context), context.now())
            assert all(
                timeline_of(context, call.id) for call in list(context.calls.every(context.drill))
            )
