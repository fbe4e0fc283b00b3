import random
import shutil
from contextlib import suppress

import pytest

from cadfallback.commands.interpreter import preview
from cadfallback.errors import Refused
from cadfallback.session.session import Session
from cadfallback.side_desks.report_numbers import own_shares, shares_of
from tests.support.agency import OPERATOR
from tests.support.conflicts import choose, kinds_at
from tests.support.positions import exchange, joined, type_at
from tests.support.refusals import refused

BLOCK = "BLOCK 26-001000 to 26-001499"


def issue(session, drill=False):
    return type_at(session, "NEW LARCENY", "REPNO LAST", drill=drill).call.card.report_number


def left(session):
    return sum(holding.left for holding in own_shares(session.context()))


def test_a_block_is_divided_so_that_no_number_is_issued_twice_in_a_partition(session, second):
    assert type_at(session, BLOCK).text.endswith("250 for B and 250 for C")
    exchange(session, second)
    numbers = [issue(one) for one in (session, second, session, second)]
    assert numbers == ["26-001000", "26-001250", "26-001001", "26-001251"]


def test_the_same_block_entered_concurrently_is_divided_the_same_way(session, second):
    for one in (session, second):
        type_at(one, BLOCK)
    assert [issue(session), issue(second)] == ["26-001000", "26-001250"]
    exchange(session, second)
    assert [left(session), left(second), kinds_at(session)] == [249, 249, []]


def test_a_position_that_joined_later_is_given_part_of_a_share(session, tmp_path):
    type_at(session, BLOCK)
    with joined(session, tmp_path / "d", "D") as late:
        with refused("no-report-numbers", "0 report numbers left"):
            issue(late)
        type_at(session, "GIVE D 100", "UNDO")
        exchange(session, late)
        assert (issue(late), left(session)) == ("26-001400", 400)
        with refused("too-few-numbers", "99 report numbers to give"):
            type_at(late, "GIVE B 100")
        type_at(late, "GIVE B")
        exchange(session, late)
        assert (left(session), left(late)) == (449, 50)


def test_undo_never_frees_a_number_and_a_preview_uses_none(session, context, run):
    run(BLOCK, "NEW LARCENY")
    assert "26-001000" in preview(context, "REPNO 1").text
    assert run("REPNO 1", "UNDO").call.card.report_number == ""
    assert run("REPNO 1").call.card.report_number == "26-001001"
    with refused("has-report-number"):
        run("REPNO 1")


def test_a_number_that_was_typed_on_a_card_is_passed_over(session, run):
    run(BLOCK, "NEW FRAUD; report=26-001000", "CLOSE 1; REPORT")
    assert issue(session) == "26-001001"


def test_a_drill_uses_up_no_real_number(session):
    type_at(session, BLOCK)
    with refused("no-report-numbers"):
        issue(session, drill=True)
    type_at(session, BLOCK, drill=True)
    assert issue(session, drill=True) == issue(session) == "26-001000"


def test_it_warns_when_few_are_left_and_then_goes_on_to_the_next_block(session, run, set_rules):
    set_rules(few_numbers=1)
    run("BLOCK 98A 100A")
    warnings = [run("NEW FRAUD", "REPNO LAST").warning[:29] for _ in range(3)]
    assert warnings == ["", "This position has 1 report nu", "This position has 0 report nu"]
    run("BLOCK 101A 200A")
    assert issue(session) == "101A"


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("26-001499 26-001600", "block-overlaps"),
        ("26-1200 26-1201", "block-overlaps"),
        ("26-002000", "block-ends-needed"),
        ("27-5 26-9", "bad-number-range"),
        ("26-09 26-01", "bad-number-range"),
        ("A B", "bad-number-range"),
        ("1 999999", "bad-number-range"),
        ("007 9", "bad-number-range"),
    ],
)
def test_an_overlapping_or_unreadable_block_is_refused(run, typed, code):
    with refused(code):
        run(BLOCK, f"BLOCK {typed}")


def test_a_corrected_block_leaves_each_number_with_its_owner(session, second):
    type_at(session, "BLOCK 100 119")
    exchange(session, second)
    type_at(session, "ENDBLOCK 100")
    with refused("no-report-numbers"):
        issue(session)
    assert "20 for B and 20 for C" in type_at(session, "BLOCK 100 139").text
    ours = {issue(session) for _ in range(20)}
    assert ours.isdisjoint(issue(second) for _ in range(10))


@pytest.mark.parametrize("seed", range(3))
def test_no_mix_of_giving_undoing_and_partitions_issues_a_number_twice(session, second, seed):
    chance, issued = random.Random(seed), []
    type_at(session, "BLOCK 1 40")
    for _ in range(70):
        here, there = chance.sample([session, second], 2)
        give = f"GIVE {there.log.identity.code} {chance.randint(1, 5)}"
        with suppress(Refused):
            type_at(here, chance.choice([give, give, "UNDO", "ENDBLOCK 1", *["BLOCK 1 40"] * 3]))
        with suppress(Refused):
            issued.append(issue(here))
        if chance.random() < 0.2:
            exchange(session, second)
    exchange(session, second)
    assert 10 < len(issued) == len(set(issued))
    assert shares_of(session.context()) == shares_of(second.context())


def test_a_number_issued_by_a_laptop_and_by_its_copy_is_a_conflict(session, data, clock, tmp_path):
    type_at(session, BLOCK, "NEW LARCENY; 1 Elm St", "NEW FRAUD; 2 Elm St")
    copy = shutil.copytree(data, tmp_path / "copy")
    with Session(copy / "store.db", session.keys, OPERATOR, clock=clock) as clone:
        type_at(session, "REPNO 1")
        type_at(clone, "REPNO 2")
        exchange(session, clone)
        assert "report-number-used-twice" in kinds_at(clone)
        assert choose(session, "Give B-002 another").call.card.report_number == "26-001001"
        exchange(session, clone)
        assert "report-number-used-twice" not in kinds_at(clone)


def test_typing_a_number_that_another_call_was_issued_is_pointed_out(run):
    number = run("BLOCK 26-100 26-199", "NEW LARCENY", "REPNO 1").call.card.report_number
    assert "issued to B-261221-001" in run(f"NEW FRAUD; ; report={number}").warning
