import pytest

from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import Card
from sync.cad.reconcile.numbers import NumberFinder


def call(number, paper="", **more):
    return [
        Call(number, number, CallStatus.CLOSED, Card(paper_number=paper), 0, "pat", "B", **more)
    ]


FINDER = NumberFinder(
    [
        call("B-261221-014", paper="B-C0007"),
        call("B2-261221-001", former_numbers=("A-261220-099",)),
        call("B-261221-003A", suffix="A"),
        call("B-261221-003B", suffix="B", paper="704113"),
    ]
)


@pytest.mark.parametrize(
    ("cell", "calls"),
    [
        ("B–261221–14 14:05", [0]),
        ("card bc07", [0]),
        ("b2 261221 1", [1]),
        ("was A-261220-099", [1]),
        ("B-261221-003b", [3]),
        ("B-261221-003", [2, 3]),
        ("form 704113", [3]),
        ("B-261221-014, B2-261221-001", [0, 1]),
        ("B-261221-0145", []),
        ("CPB261221014", []),
        ("1704113", []),
        ("dup of B-261221-014", []),
        ("See lobby. Keyed from B-261221-014", [0]),
    ],
)
def test_a_number_is_found_as_people_type_it_and_not_inside_another(cell, calls):
    assert [place for place, _ in FINDER.links(["Notes"], [cell])] == calls


def test_a_column_of_related_calls_names_no_row():
    assert list(FINDER.links(["Related call"], ["B-261221-014"])) == []
