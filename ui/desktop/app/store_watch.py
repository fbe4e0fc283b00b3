"""Keeping the window going when its store is damaged or gone, and hearing how backups are."""

from functools import partial

from cadfallback.dispatch.cards.drafts import save_draft
from cadfallback.errors import Problem
from cadfallback.session.session import Session
from sync.backup.service import BackupService
from sync.backup.store_monitor import StoreMonitor
from sync.positions.sharing import Sharing
from ui.desktop.app.workspace import Workspace
from ui.shared.faults import report_bug


class StoreWatch:
    def __init__(self, session: Session, sharing: Sharing | None) -> None:
        self.backup_service = BackupService(session, partial(report_bug, session.folder))
        self._mender = StoreMonitor(session, self.backup_service, sharing)

    def watch(self, workspace: Workspace) -> None:
        workspace.console.backups.service = self.backup_service
        workspace.console.live.ticked.connect(partial(self.look, workspace))
        self._pass_on_news(workspace)

    def look(self, workspace: Workspace) -> None:
        """The window stays as it is, with whatever is being typed."""
        console = workspace.console
        try:
            if self._mender.look():
                for draft in workspace.dispatch.card.drafts:
                    save_draft(console.context, draft)
        except Problem as problem:
            console.complain(problem)
        self._pass_on_news(workspace)

    def _pass_on_news(self, workspace: Workspace) -> None:
        if workspace.console.backups.status != self.backup_service.standing:
            workspace.console.backups.status = self.backup_service.standing
            workspace.console.backups.changed.emit()
