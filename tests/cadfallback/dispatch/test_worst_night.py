"""A long call costs what a new one does, and a command on many units the same for each."""

import random
from contextlib import ExitStack, suppress

import pytest

from cadfallback.clock import HOUR_MS
from cadfallback.commands.completion import completions
from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.alerts.calls import calls_short_of_units
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.timeline import Timeline, timeline_of
from cadfallback.dispatch.delivery.dispatchers import Dispatchers
from cadfallback.dispatch.delivery.receipts import delivery_of
from cadfallback.dispatch.delivery.territory import Territories
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.errors import Refused
from tests.support.lines import lines_run
from tests.support.positions import exchange, joined, sealed, type_at
from tests.support.random_dispatcher import correction, typed_command


def named(letter, count):
    return " ".join(f"{letter}{number}" for number in range(101, 101 + count))


def fire(context, units, notes=0):
    number = carry_out(context, "NEW STRUCTURE FIRE; 1 Mill Rd").call.number
    with context.transaction():
        for line in (f"ON {units}", f"D {number} {units}", f"ER {units}"):
            carry_out(context, line)
        for place in range(notes):
            carry_out(context, f"NOTE {number}; room {place} searched")
    return number


@pytest.mark.parametrize(
    "lines",
    [
        ["D {new} {units}"],
        ["D! {new} {busy}"],
        ["AR {busy}"],
        ["@-1 AR {busy}"],
        ["CL {busy}; REPORT"],
        ["FREE {busy}"],
        ["OK {busy}"],
        ["CLOSE {old}; REPORT"],
        ["OFF {units}"],
        ["SHIFT Doe; {units}"],
        ["MERGE {old} {new}"],
        ["D {new} {units}", "UNDO"],
        ["MERGE {old} {new}", "UNDO"],
        ["MERGE {old} {new}", "REOPEN {old}", "MERGE {new} {old}"],
    ],
    ids=" then ".join,
)
def test_four_times_the_units_and_notes_are_about_four_times_the_work(context, run, clock, lines):
    def work(count, idle, busy):
        words = {"units": named(idle, count), "busy": named(busy, count)}
        words["old"] = fire(context, words["busy"], notes=count)
        words["new"] = run(f"ON {words['units']}", "NEW ALARM; 2 Mill Rd").call.number
        clock.advance(minutes=5)
        return lines_run(lambda: run(*(line.format(**words) for line in lines)))

    few = work(25, "U", "V")
    # Otherwise the second shift change would have these to take off duty as well.
    run("SHIFT Roe; V101")
    assert work(100, "X", "Z") < 5 * few


@pytest.mark.parametrize("is_previewed", [False, True])
def test_an_entry_on_a_long_call_is_little_more_work_than_on_a_shorter(context, run, is_previewed):
    def work(number):
        counts = []
        for line in [f"NOTE {number}; clear", f"D {number} U1", "ER U1", "AR U1", "CL U1"] * 2:
            if is_previewed:
                preview(context, line)
                counts.append(lines_run(lambda line=line: preview(context, line)))
                run(line)
            else:
                counts.append(lines_run(lambda line=line: run(line)))
        return counts[5:]

    run("ON U1", "BOLO STOLEN; gray sedan; plate=SAMPLE1")
    short, long = work(fire(context, "V1", notes=60)), work(fire(context, "X1", notes=600))
    assert all(more < 1.1 * less for less, more in zip(short, long, strict=True))


def test_a_plate_in_a_long_calls_notes_is_a_hit_until_that_note_is_struck(context, run):
    number = fire(context, "V1", notes=30)
    run("BOLO STOLEN; gray sedan; plate=SAMPLE1")
    assert preview(context, f"NOTE {number}; saw sample1").danger
    assert not run(f"NOTE {number}; nothing").danger
    assert run(f"NOTE {number}; saw sample1", f"NOTE {number}; more").danger
    assert not run(*[f"STRIKE {number}"] * 2, f"NOTE {number}; more").danger


@pytest.mark.parametrize("are_the_same", [False, True])
def test_keeping_what_two_sites_sent_is_the_same_work_for_each_unit(
    session, context, tmp_path, are_the_same
):
    def work(count, ours, theirs):
        ours, theirs = named(ours, count), named(ours if are_the_same else theirs, count)
        number = type_at(session, f"ON {ours} {theirs}", "NEW FIRE; 1 Mill Rd").call.number
        exchange(session, other)
        type_at(session, f"D {number} {ours}")
        type_at(other, f"D {number} {theirs}")
        exchange(session, other)
        if are_the_same:
            return lines_run(lambda: carry_out(context, f"CL {ours}; REPORT"))
        return lines_run(lambda: conflicts_of(context)[0].choices[0].carry_out(context))

    with joined(session, tmp_path / "C", "C") as other:
        few = work(15, "U", "V")
        assert work(60, "X", "Z") < 5 * few
    assert conflicts_of(context) == []


def test_clearing_units_that_were_each_sent_twice_leaves_each_one_report(session, tmp_path):
    call = type_at(session, "ON U1 U2", "NEW FIRE; 1 Mill Rd").call
    with joined(session, tmp_path / "C", "C") as other:
        for site in (session, other):
            type_at(site, f"D {call.number} U1 U2")
        exchange(session, other)
    type_at(session, "CL U1 U2; REPORT")
    duties = session.context().units.duty_states(False).values()
    assert [(duty.status, len(duty.heads)) for duty in duties] == [(UnitStatus.AVAILABLE, 1)] * 2


def test_only_the_last_unit_to_be_pulled_is_said_to_leave_its_call_pending(context, run):
    old = fire(context, "U1 U2")
    pulled = run("NEW ALARM; 2 Mill Rd", "D! LAST U1 U2")
    assert pulled.warning == f"U1 leaves {old}. U2 leaves {old}, which is pending again."


def test_a_refusal_for_the_last_of_many_units_leaves_the_others_as_they_were(session, context, run):
    fire(context, "U1 U2")
    run("ON U3")
    before = sealed(session)
    with pytest.raises(Refused):
        run("AR U1 U2 U3")
    assert sealed(session) == before


def test_finding_what_must_reach_a_dispatcher_reads_only_the_new_entry(context, run):
    def work(number):
        finding = Territories([]), Dispatchers(context)
        for _ in range(2):
            delivery_of(context, run(f"NOTE {number}; clear").call, *finding)
        call = run(f"NOTE {number}; still clear").call
        return lines_run(lambda: delivery_of(context, call, *finding))

    assert work(fire(context, "X1", 600)) < 1.1 * work(fire(context, "V1", 60))


@pytest.mark.parametrize("typed", ["D ", "D 9", "D B-", "D LAS"])
def test_offering_calls_is_the_same_work_for_each_on_the_board(context, run, typed):
    def work(more):
        with context.transaction():
            run(*["NEW NOISE; 1 Mill Rd"] * more)
        board = Board(context)
        return lines_run(lambda: completions(context.agency, board, typed))

    few = work(20)
    assert work(60) < 5 * few


def test_a_call_is_offered_by_as_much_of_its_number_as_is_begun(context, run):
    number, board = run("NEW NOISE; 1 Mill Rd").call.number, Board(context)
    offered = (completions(context.agency, board, f"D {begun}") for begun in ("", "b", "B-26", "7"))
    assert [[one.word for one in some] for some in offered] == [["1"], ["B-1"], [number], []]


def test_what_a_call_lacks_is_worked_out_again_only_once_it_changes(context, run):
    def lacks():
        return [a.text for a in calls_short_of_units(board, context.now() + HOUR_MS)]

    run("UNIT P1; discipline=police", "UNIT P2; discipline=police", "ON P1 P2")
    run("NEW NOISE; 1 Mill Rd; safety=weapon", "D LAST P1")
    board = Board(context)
    assert "only P1" in lacks()[0]
    assert lines_run(lacks, "cadfallback.dispatch.recommendations") == 0
    run("D LAST P2")
    board.refresh()
    assert lacks() == []


def test_following_a_timeline_words_only_the_new_entry(context, run):
    timeline = Timeline(run(f"NOTE {fire(context, 'U1', notes=300)}; clear").call.id)
    assert timeline.follow(context) == 0
    before = timeline.entries
    run("AR U1")
    assert lines_run(lambda: timeline.follow(context), "cadfallback.dispatch") < len(before) + 100
    assert (timeline.entries[:-1], timeline.entries[-1].text) == (before, "U1 on scene")
    assert timeline.follow(context) == len(timeline.entries)


@pytest.mark.parametrize("seed", range(3))
def test_a_timeline_that_is_followed_is_the_one_read_afresh(session, tmp_path, clock, seed):
    chance, context = random.Random(seed), session.context()
    calls = [type_at(session, "ON P1 P2 P3", f"NEW NOISE; {n} Sample St").call for n in (1, 2)]
    timelines = [Timeline(call.id) for call in calls]
    with ExitStack() as stack:
        other = stack.enter_context(joined(session, tmp_path / "C", "C"))
        for _ in range(150):
            clock.advance(minutes=chance.choice([0, 1, 20]))
            with suppress(Refused):
                work = chance.choice([typed_command, typed_command, correction])
                work(chance.choice([session, other]).context(), chance)
            if chance.random() < 0.2:
                exchange(session, other)
            for timeline in timelines:
                before, same = timeline.entries, timeline.follow(context)
                assert timeline.entries == timeline_of(context, timeline.call_id)
                assert timeline.entries[:same] == before[:same]
                assert timeline.entries[same : same + 1] != (before[same : same + 1] or None)
