"""Finishing a rebuild of the derived tables behind the dispatcher's work."""

from cadfallback.log.rebuilding import finish_rebuilding
from cadfallback.progress import Canceled
from cadfallback.session.session import Session
from sync.background import BackgroundService, ReportBug


class Rebuilder(BackgroundService):
    """Goes on with a rebuild that an update began, or that a repair left unfinished."""

    PAUSE_SECONDS = 10.0
    IS_SLOW_TO_START = True

    def __init__(self, session: Session, report_bug: ReportBug) -> None:
        super().__init__(session, report_bug)
        self._is_unfinished = bool(session.log.journal.rebuilding_up_to)

    def _is_due(self) -> bool:
        return self._is_unfinished

    def _work(self, session: Session) -> None:
        session.log.give_way = self._give_way_or_stop
        finish_rebuilding(session.log)
        self._is_unfinished = False

    def _give_way_or_stop(self) -> None:
        if self._should_stop():
            raise Canceled
        self.give_way()
