"""Finishing an import that a crash or a full disk cut short."""

from cadfallback.log.staging import has_staged
from cadfallback.progress import Canceled
from cadfallback.session.session import Session
from sync.background import BackgroundService


class ImportFinisher(BackgroundService):
    """Stores the rest of a staged import, unless whoever began it is still at work."""

    PAUSE_SECONDS = 10.0

    def _is_due(self) -> bool:
        return has_staged(self._session.folder)

    def _work(self, session: Session) -> None:
        from cadfallback.list_import import finish_import

        def progress(done: int, total: int) -> None:
            if self._should_stop():
                raise Canceled

        session.log.give_way = self.give_way
        finish_import(session.context(), session.update_key_file, progress)
