"""A position that lacks events says so for as long as it does, and no longer."""

import pytest

from cadfallback.alerts import alerts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.log.completeness import (
    board_warning,
    entries_lacking,
    expect,
    note_board_arrived,
    records_warning,
    review_gaps,
)
from cadfallback.session.session import Session
from sync.cad.exports.manifest import manifest_of
from sync.positions.board_first import outline_of
from tests.support.agency import OPERATOR
from tests.support.exports import export
from tests.support.positions import exchange, joined, sealed, type_at


@pytest.fixture
def other(session, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        type_at(session, *(f"NEW NOISE; {number} Elm St" for number in range(3)))
        yield other


def said(session):
    alerts = alerts_of(Board(session.context()), session.log.clock())
    return [alert.kind for alert in alerts if alert.kind.endswith("incomplete")]


def test_a_gap_is_told_after_a_restart_and_until_it_is_filled(session, other, clock):
    assert said(other) == []
    other.log.accept(sealed(session)[-1:])
    with Session(other.store.path, other.keys, OPERATOR, clock=clock) as again:
        assert said(again) == ["board-incomplete"]
        assert board_warning(again.log) and records_warning(again.log)
    exchange(session, other)
    assert (said(other), records_warning(other.log), entries_lacking(other.log)) == ([], "", 0)


def test_a_lost_push_is_told_only_if_it_is_not_made_good_in_seconds(session, other, clock):
    other.log.accept(sealed(session)[-1:])
    review_gaps(other.log, is_push=True)
    clock.advance(seconds=9)
    assert said(other) == []
    clock.advance(seconds=2)
    assert said(other) == ["board-incomplete"]


def test_a_clock_that_is_put_back_hides_no_gap(session, other, clock):
    other.log.accept(sealed(session)[-1:])
    review_gaps(other.log, is_push=True)
    clock.advance(hours=-1)
    assert said(other) == ["board-incomplete"]


@pytest.mark.parametrize("lacking, kind", [(0, "history-incomplete"), (5000, "board-incomplete")])
def test_only_a_small_gap_becomes_history_by_lasting_a_day(session, other, clock, lacking, kind):
    outline = outline_of(session)
    outline.heads[session.log.journal.latest(1)[0].writer] += lacking
    expect(other.log, outline)
    clock.advance(hours=25)
    assert said(other) == [kind]


def test_the_end_of_a_chain_that_was_announced_and_never_came_is_missed(session, other):
    expect(other.log, outline_of(session))
    lacking = len(sealed(session)) - len(sealed(other))
    assert (said(other), entries_lacking(other.log)) == (["board-incomplete"], lacking)


def test_once_the_board_has_come_only_a_later_gap_puts_it_in_doubt(session, other):
    expect(other.log, outline := outline_of(session))
    note_board_arrived(other.log, outline)
    assert (said(other), board_warning(other.log)) == (["history-incomplete"], "")
    type_at(session, "NEW NOISE; 4 Elm St", "NEW NOISE; 5 Elm St")
    other.log.accept(sealed(session)[-1:])
    assert said(other) == ["board-incomplete"]
    other.log.accept(sealed(session)[-2:])
    assert said(other) == ["history-incomplete"]


def test_an_export_says_in_its_manifest_that_entries_were_missing(session, context, tmp_path):
    assert manifest_of(export(context, "csv", tmp_path / "whole.csv")).selection == "all calls"
    with joined(session, tmp_path / "c", "C") as other:
        type_at(other, "NEW FALL; 1 Elm St")
        expect(session.log, outline_of(other))
    part = export(context, "csv", tmp_path / "part.csv")
    assert manifest_of(part).selection.startswith("INCOMPLETE")
