import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.paper.snapshot import snapshot_of
from forms.documents.snapshot import snapshot_form
from tests.support.pdfs import printed


@pytest.mark.parametrize("is_incomplete", [False, True])
def test_a_snapshot_of_a_board_that_lacks_entries_says_so(context, is_incomplete):
    snapshot = snapshot_of(Board(context))._replace(is_incomplete=is_incomplete)
    text = "".join(printed(snapshot_form(snapshot, context.agency.zone)))
    assert ("THIS BOARD IS NOT COMPLETE" in text) == is_incomplete
