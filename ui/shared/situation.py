"""Reads the situation for the wall display and the shell, with what sharing knows."""

from collections.abc import Sequence

from cadfallback.dispatch.board.board import Board
from cadfallback.situation.freshness import INCOMPLETE, REVOKED, UNREADABLE, Contact, FreshnessWatch
from cadfallback.situation.summary import Situation, situation_of
from sync.positions.status import LinkState, PeerStatus, SharingStatus


class SituationReader:
    def __init__(self, board: Board) -> None:
        self._board, self._freshness = board, FreshnessWatch(board)
        self._last: Situation | None = None

    def read(
        self, peers: Sequence[PeerStatus], status: SharingStatus, *, is_unread: bool = False
    ) -> Situation:
        """`is_unread` says that the board has not been able to follow the store."""
        heard_at = status.heard_at
        contacts = [
            Contact(peer.position, peer.link is LinkState.LIVE, heard_at.get(peer.position.key))
            for peer in peers
        ]
        faults = {
            UNREADABLE: is_unread,
            REVOKED: status.is_shut_out,
            INCOMPLETE: status.is_board_incomplete,
        }
        freshness = self._freshness.judge(contacts, [text for text in faults if faults[text]])
        self._last = situation_of(self._board, contacts, freshness, self._last)
        return self._last
