"""Whether a call has reached a dispatcher, and who is told when it has not."""

from contextlib import ExitStack

import pytest

from cadfallback.agency.people import Job, Operator, Role
from cadfallback.agency.positions import choose_job
from cadfallback.dispatch.board.board import MINE, Board
from cadfallback.dispatch.board.deliveries import PATIENCE_MS, Deliveries
from cadfallback.dispatch.delivery.receipts import pass_on
from cadfallback.session.signing_in import SignInSource
from tests.support.getting_in import hire
from tests.support.positions import exchange, joined, type_at


class Window:
    """What a window does with its board, at a moment that the test names."""

    def __init__(self, session):
        self.session, self.board = session, Board(session.context())
        self.deliveries = Deliveries(session.context(), self.board, 0)
        self.silent = set()

    def look(self, now=0):
        if update := self.board.refresh():
            self.deliveries.follow(update, now)
        self.deliveries.hear(
            (p.key for p in self.deliveries.others if p.code not in self.silent), now
        )
        self.deliveries.send_receipts(now)
        return [late.call.card.location for late in self.deliveries.overdue(now)]

    def says(self, call):
        self.look()
        return self.deliveries.followed[call.id].text(self.board.position)


@pytest.fixture
def taker(session):
    choose_job(session.agency, Job.CALL_TAKING)
    return Window(session)


@pytest.fixture
def dispatcher(session, tmp_path):
    with ExitStack() as stack:

        def dispatcher(code, *disciplines, zones=()):
            other = stack.enter_context(joined(session, tmp_path / code, code))
            choose_job(other.agency, Job.DISPATCH, disciplines, zones)
            exchange(session, other)
            return Window(other)

        yield dispatcher


def round_trip(taker, *dispatchers, now=0):
    sessions = [window.session for window in (taker, *dispatchers)]
    exchange(*sessions)
    for window in dispatchers:
        window.look(now)
    exchange(*sessions)


def test_a_lone_position_is_not_nagged(taker):
    type_at(taker.session, "NEW FALL; here")
    assert (taker.look(), taker.look(10 * PATIENCE_MS), taker.deliveries.followed) == ([], [], {})


def test_an_unreached_call_with_no_priority_comes_with_the_urgent(taker, dispatcher, clock):
    dispatcher("C")
    for line in ("NEW NOISE; first", "NEW lumbago; second", "NEW FIGHT; third"):
        type_at(taker.session, line)
        clock.advance(seconds=1)
    taker.look()
    assert taker.look(PATIENCE_MS) == ["second", "third", "first"]


def test_a_position_that_dispatches_the_call_itself_is_not_nagged(session, dispatcher):
    dispatcher("C")
    both = Window(session)
    call = type_at(session, "NEW FALL; here").call
    assert (both.look(), both.look(10 * PATIENCE_MS)) == ([], [])
    assert both.says(call) == "On this board only"


def test_a_call_that_reaches_no_dispatcher_is_overdue_after_five_seconds(taker, dispatcher, clock):
    dispatcher("C")
    type_at(taker.session, "NEW NOISE; later", "NEW FIGHT; first")
    assert taker.look(100) == []
    clock.advance(hours=-3)
    assert (taker.look(5099), taker.look(5100)) == ([], ["first", "later"])


def test_a_card_says_received_and_then_seen(taker, dispatcher):
    other = dispatcher("C")
    call = type_at(taker.session, "NEW FALL; here").call
    assert taker.says(call) == "Has reached no dispatcher"
    round_trip(taker, other)
    assert (taker.says(call), taker.look(PATIENCE_MS)) == ("Received at C, not yet seen", [])
    other.deliveries.mark_seen(call.id, 0)
    round_trip(taker, other)
    assert taker.says(call) == "Seen at C by jdoe"


def test_a_call_for_two_disciplines_must_reach_both(taker, dispatcher):
    police = dispatcher("C", "police")
    call = type_at(taker.session, "NEW CRASH INJURY; here").call
    round_trip(taker, police)
    assert taker.says(call).endswith("has reached no EMS, Fire dispatcher")
    assert taker.look(PATIENCE_MS) == ["here"]
    round_trip(taker, fire := dispatcher("D", "fire", "ems"))
    round_trip(taker, fire, now=PATIENCE_MS)
    assert taker.look(PATIENCE_MS) == []


def test_dispatchers_take_turns_so_that_a_call_gets_one_receipt(taker, dispatcher):
    others = [dispatcher(code) for code in "CDE"]
    call = type_at(taker.session, "NEW FALL; here").call
    round_trip(taker, *others)
    round_trip(taker, *others, now=PATIENCE_MS)
    assert taker.says(call) == "Received at C, not yet seen"


def test_the_last_in_turn_answers_well_within_the_five_seconds(taker, dispatcher):
    *_, last = [dispatcher(code) for code in "CDEFGHIJK"]
    call = type_at(taker.session, "NEW FALL; here").call
    round_trip(taker, last)
    round_trip(taker, last, now=2000)
    assert taker.says(call) == "Received at K, not yet seen"


def test_passing_a_call_on_ends_its_alarm_and_reopening_it_starts_another(taker, dispatcher):
    dispatcher("C")
    call = type_at(taker.session, "NEW FALL; here").call
    taker.look()
    pass_on(taker.session.context(), taker.deliveries.followed[call.id])
    assert (taker.look(PATIENCE_MS), taker.says(call)) == ([], "Passed on by jdoe")
    type_at(taker.session, "CLOSE 1; GOA", "REOPEN 1")
    assert (taker.look(PATIENCE_MS), taker.look(2 * PATIENCE_MS)) == ([], ["here"])


def test_a_receipt_does_not_reopen_a_call_that_was_closed_meanwhile(taker, dispatcher):
    other = dispatcher("C")
    call = type_at(taker.session, "NEW FALL; here").call
    exchange(taker.session, other.session)
    type_at(taker.session, "CLOSE 1; GOA")
    other.look()
    exchange(taker.session, other.session)
    assert taker.session.context().call(call.id).status == "closed"


@pytest.mark.parametrize("earlier", [(), ("ON P1", "D 1 P1")], ids=["pending", "active"])
def test_what_a_call_taker_adds_later_must_reach_a_dispatcher_too(taker, dispatcher, earlier):
    other = dispatcher("C")
    call = type_at(taker.session, "NEW LARCENY; here").call
    round_trip(taker, other)
    type_at(other.session, *earlier, "NOTE 1; a dispatcher's own note needs no receipt")
    round_trip(taker, other)
    assert (taker.look(), taker.look(PATIENCE_MS)) == ([], [])
    type_at(taker.session, "NOTE 1; now has a gun")
    assert taker.look(10_000) == []
    type_at(taker.session, "PRI 1 1")
    assert (taker.look(14_000), taker.look(15_000)) == ([], ["here"])
    assert taker.says(call) == "Last change has reached no dispatcher"
    round_trip(taker, other)
    assert taker.says(call) == "Last change received at C, not yet seen"


def test_a_call_unseen_on_a_laptop_that_falls_silent_goes_to_the_next_or_alarms(taker, dispatcher):
    first, second = dispatcher("C"), dispatcher("D")
    unseen, seen = (type_at(taker.session, f"NEW FALL; {at}").call for at in ("unseen", "seen"))
    round_trip(taker, first, second)
    first.deliveries.mark_seen(seen.id, 0)
    round_trip(taker, first, second)
    assert taker.look() == []
    taker.silent = second.silent = {"C"}
    assert (taker.look(9000), taker.look(9000 + PATIENCE_MS)) == ([], ["unseen"])
    round_trip(taker, second, now=9000)
    round_trip(taker, second, now=11_000)
    assert taker.says(unseen) == "Received at D, not yet seen"


def test_undo_takes_back_the_passing_and_not_the_call(taker, dispatcher):
    dispatcher("C")
    call = type_at(taker.session, "NEW FALL; here").call
    taker.look()
    pass_on(taker.session.context(), taker.deliveries.followed[call.id])
    assert type_at(taker.session, "UNDO").call.status == "pending"
    assert taker.says(call) == "Has reached no dispatcher"


def test_a_call_belongs_to_the_position_that_dispatches_its_zone(town, taker, dispatcher):
    west, east = dispatcher("W", "police", zones=["Zone 01"]), dispatcher("E", zones=["2"])
    for location in ("621 n main", "620 n main", "the gravel pit"):
        type_at(taker.session, f"NEW NOISE; {location}")
    round_trip(taker, west, east)
    assert [call.card.location for call in west.board.pending(MINE)] == [
        "621 n main",
        "the gravel pit",
    ]
    assert east.board.pending(MINE)[0].card.location == "620 n main"


def test_a_dispatcher_of_another_zone_does_not_quiet_the_alarm(town, taker, dispatcher):
    west, _ = dispatcher("W", zones=["1"]), dispatcher("E", zones=["2"])
    type_at(taker.session, "NEW NOISE; 620 n main")
    taker.look()
    round_trip(taker, west)
    round_trip(taker, west, now=PATIENCE_MS)
    assert taker.look(PATIENCE_MS) == ["620 n main"]


def test_a_call_in_a_zone_that_nobody_has_chosen_belongs_to_everyone(town, taker, dispatcher):
    west = dispatcher("W", zones=["1"])
    type_at(taker.session, "NEW NOISE; 620 n main")
    round_trip(taker, west)
    round_trip(taker, west, now=PATIENCE_MS)
    assert (len(west.board.pending(MINE)), taker.look(PATIENCE_MS)) == (1, [])


@pytest.fixture
def with_default_job(session, tmp_path):
    with ExitStack() as stack:
        yield lambda code: Window(stack.enter_context(joined(session, tmp_path / code, code)))


def sign_in_call_taker(window):
    window.session.agency.save(Operator("pat", role=Role.CALL_TAKER))
    window.session.agency.switch_operator("pat")
    window.deliveries.follow_role(0)


@pytest.mark.parametrize("others", [0, 1])
def test_someone_who_cannot_dispatch_is_alarmed_whatever_the_job(session, with_default_job, others):
    for _ in range(others):
        with_default_job("C")
    window = Window(session)
    sign_in_call_taker(window)
    type_at(session, "NEW FALL; 1 Elm St")
    assert (window.look(0), window.look(PATIENCE_MS)) == ([], ["1 Elm St"])


def test_another_call_takers_window_is_no_dispatcher(taker, with_default_job):
    other = with_default_job("C")
    sign_in_call_taker(other)
    type_at(taker.session, "NEW FALL; 1 Elm St")
    taker.look()
    round_trip(taker, other)
    assert taker.look(PATIENCE_MS) == ["1 Elm St"]


def test_the_alarm_sounds_once_the_position_that_was_dispatching_is_gone(session, with_default_job):
    radio, bystander, here = with_default_job("D"), with_default_job("C"), Window(session)
    type_at(radio.session, "ON P1 P2", "NEW NOISE; 1 Elm St", "D LAST P1")
    round_trip(here, radio, bystander)
    type_at(session, "NEW NOISE; 2 Elm St")
    round_trip(here, radio, bystander)
    here.look()
    assert here.look(PATIENCE_MS) == []

    here.silent = {"D"}
    type_at(session, "NEW NOISE; 3 Elm St")
    round_trip(here, bystander)
    here.look(PATIENCE_MS)
    assert here.look(2 * PATIENCE_MS) == ["2 Elm St", "3 Elm St"]

    type_at(session, "D LAST P2")
    assert here.look(3 * PATIENCE_MS) == []


def test_a_change_made_apart_from_the_dispatch_has_not_reached_the_dispatcher(taker, dispatcher):
    radio = dispatcher("D")
    call = type_at(taker.session, "NEW NOISE; 1 Elm St").call
    round_trip(taker, radio)
    type_at(taker.session, "LOC LAST; 2 Elm St")
    type_at(radio.session, "ON P1 P2 P3", "D B-1 P1")
    exchange(taker.session, radio.session)
    assert taker.says(call) == "Last change has reached no dispatcher"


@pytest.mark.parametrize("ending", ["CLOSE B-1; GOA", "HOLD B-1"])
def test_news_of_a_call_that_is_off_the_list_must_reach_a_dispatcher_too(taker, dispatcher, ending):
    radio = dispatcher("D")
    type_at(taker.session, "NEW NOISE; 1 Elm St")
    round_trip(taker, radio)
    type_at(radio.session, ending)
    round_trip(taker, radio)
    type_at(taker.session, "NOTE B-1; he is back with a gun")
    assert (taker.look(), taker.look(PATIENCE_MS)) == ([], ["1 Elm St"])
    round_trip(taker, radio)
    assert taker.look(2 * PATIENCE_MS) == []


def test_an_address_that_undo_puts_back_must_reach_the_dispatcher_too(taker, dispatcher):
    other = dispatcher("C")
    type_at(taker.session, "NEW FALL; 8 Ridge Rd")
    round_trip(taker, other)
    for line in ("ON M1", "D 1 M1"):
        type_at(other.session, line)
    type_at(taker.session, "LOC 1; 9 Ridge Rd")
    round_trip(taker, other)
    type_at(other.session, "ACK 1")
    round_trip(taker, other)
    assert taker.look() == taker.look(PATIENCE_MS) == []
    type_at(taker.session, "UNDO")
    assert (taker.look(PATIENCE_MS), taker.look(2 * PATIENCE_MS)) == ([], ["8 Ridge Rd"])
    round_trip(taker, other)
    assert taker.look(3 * PATIENCE_MS) == []


def test_a_merge_at_a_call_taking_position_does_not_make_it_the_dispatcher(taker, tmp_path):
    with joined(taker.session, tmp_path / "C", "C") as other:
        radio = Window(other)
        for line in ("ON P1", "NEW NOISE; here", "NEW NOISE; here", "D 1 P1"):
            type_at(other, line)
        exchange(taker.session, other)
        type_at(taker.session, "MERGE C-1 C-2")
        exchange(taker.session, other)
        radio.look()
        type_at(other, "NEW FIGHT; there")
        assert radio.look() == radio.look(PATIENCE_MS) == []


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (SignInSource.WINDOW, "Has reached no dispatcher"),
        (SignInSource.LOCK_SCREEN, "Has reached no dispatcher"),
        (SignInSource.TERMINAL, "Received at C, not yet seen"),
    ],
)
def test_a_receipt_lapses_while_a_viewer_has_that_screen(taker, dispatcher, source, said):
    hire(taker.session, "chief", Role.VIEWER)
    other = dispatcher("C")
    call = type_at(taker.session, "NEW FALL; here").call
    round_trip(taker, other)
    for user, expected in (("chief", said), ("jdoe", "Received at C, not yet seen")):
        other.session.context_of(user, False).agency.audit("sign-in", source, drill=False)
        exchange(taker.session, other.session)
        assert taker.says(call) == expected


def test_a_receipt_lapses_when_its_position_turns_to_call_taking(taker, dispatcher):
    other = dispatcher("C")
    call = type_at(taker.session, "NEW FALL; here").call
    round_trip(taker, other)
    choose_job(other.session.agency, Job.CALL_TAKING)
    round_trip(taker, other)
    assert taker.says(call) == "Has reached no dispatcher"
