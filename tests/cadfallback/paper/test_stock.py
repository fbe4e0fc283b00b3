import pytest

from cadfallback.paper import stock
from cadfallback.paper.records import Blank
from tests.support.positions import exchange, type_at
from tests.support.refusals import refused


def numbers(printing):
    return list(map(str, printing.numbers))


def keyed(*counters):
    return [f"@14:00 CARD B-C{counter}; NOISE; as=GOA" for counter in counters]


@pytest.fixture
def pad(context, run):
    run("NEW FALL")
    return stock.start_run(context, Blank.CARD, 10)


def test_no_number_is_given_twice_by_positions_that_are_out_of_contact(session, context, other):
    exchange(session, other)
    contexts = context, other.context(), context, session.context(drill=True)
    runs = [numbers(stock.start_run(one, Blank.CARD, 2)) for one in contexts]
    assert [run[0] for run in runs] == ["B-C0001", "C-C0001", "B-C0003", "B-DC0001"]
    assert numbers(stock.start_run(context, Blank.LOG, 1)) == ["B-L0001"]
    exchange(session, other)
    assert stock.unused_blanks(other.context()) == 6


def test_undo_does_not_give_a_runs_numbers_back(context, run, pad):
    run("UNDO")
    assert numbers(stock.start_run(context, Blank.CARD, 1)) == ["B-C0011"]


def test_a_run_passes_over_a_number_that_was_keyed_with_no_run_known(context, run):
    run("NEW FALL", *keyed(2))
    assert numbers(stock.start_run(context, Blank.CARD, 3)) == ["B-C0003", "B-C0004", "B-C0005"]


@pytest.mark.parametrize("count", [0, 501])
def test_a_run_has_a_limit(context, count):
    with refused("sheet-count", "1 to 500"):
        stock.start_run(context, Blank.CARD, count)


def test_numbers_skipped_below_the_highest_are_gaps_until_keyed_or_marked(context, run, pad):
    run(*keyed(2, 6))
    assert stock.paper_gaps(context) == ["B-C0001", "B-C0003", "B-C0004", "B-C0005"]
    assert stock.unused_blanks(context) == 4
    assert "B-C0002" in run("SPOILED b-c1 to b-c3; coffee").warning
    run("UNUSED B-C4", *keyed(5))
    assert (stock.paper_gaps(context), stock.unused_blanks(context)) == ([], 5)
    run("UNDO", "UNDO")
    assert stock.paper_gaps(context) == ["B-C0004", "B-C0005"]


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("", "paper-number-needed"),
        ("B-C11", "not-printed"),
        ("7", "not-printed"),
        ("B-C5 to B-C2", "bad-number-range"),
        ("B-C1 to", "not-printed"),
    ],
)
def test_only_printed_numbers_can_be_marked(run, pad, typed, code):
    with refused(code):
        run(f"SPOILED {typed}")


def test_a_reprint_has_only_what_is_still_blank(context, run, pad):
    run(*keyed(2), "SPOILED B-C4")
    again = stock.reprint(context, "B-C1 to B-C5")
    assert (numbers(again), again.reprint) == (["B-C0003", "B-C0005"], 1)
    assert stock.reprint(context, "B-C3").reprint == 2
    with refused("nothing-to-reprint"):
        stock.reprint(context, "B-C2")


def test_keying_outweighs_a_mark_made_concurrently(session, context, other, run, pad):
    exchange(session, other)
    run(*keyed(1))
    type_at(other, "SPOILED B-C1")
    exchange(session, other)
    (account,) = stock.accounts_of(other.context())
    assert (len(account.keyed), account.spoiled) == (1, [])
