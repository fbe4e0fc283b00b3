"""Keeping the window going when its store is damaged or gone, and hearing how backups are."""

from functools import partial

from cadfallback.dispatch.cards.drafts import save_draft
from cadfallback.errors import Problem
from sync.services import Services
from ui.desktop.app.workspace import Workspace


class StoreWatch:
    def __init__(self, services: Services) -> None:
        self._services = services

    def watch(self, workspace: Workspace) -> None:
        workspace.console.backups.service = self._services.backups
        workspace.console.live.ticked.connect(partial(self.look, workspace))
        self._pass_on_status(workspace)

    def look(self, workspace: Workspace) -> None:
        """The window stays as it is, with whatever is being typed."""
        console = workspace.console
        try:
            if self._services.store_monitor.check():
                for draft in workspace.dispatch.card.drafts:
                    save_draft(console.context, draft)
        except Problem as problem:
            console.complain(problem)
        self._pass_on_status(workspace)

    def _pass_on_status(self, workspace: Workspace) -> None:
        if workspace.console.backups.status != self._services.backups.status:
            workspace.console.backups.status = self._services.backups.status
            workspace.console.backups.changed.emit()
