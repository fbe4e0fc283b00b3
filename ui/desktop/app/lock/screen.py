"""What a locked window shows in place of the board."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QWidget

from cadfallback.clock import local
from cadfallback.dispatch.declarations.alert import Severity
from cadfallback.session.screen_lock import ScreenLock, waiting_summary
from ui.desktop.app.workspace import Workspace
from ui.desktop.widgets.controls import (
    Label,
    MessageLabel,
    Scroller,
    column,
    fill,
    row,
    set_tone,
    styled,
)
from ui.desktop.widgets.sign_in_form import PASSWORD, SignInForm
from ui.desktop.widgets.theme import theme


class LockScreen(QFrame):
    def __init__(self, lock: ScreenLock, unlocked: Callable[[], object], parent: QWidget) -> None:
        super().__init__(parent)
        self.form = SignInForm(lock, "Unlock", unlocked)
        self.title, self._clock = Label("", "banner"), Label("", "clock")
        self.waiting, self.notice = Label("", "title", wrap=True), MessageLabel()
        self._status = fill(QFrame(), column(self.waiting), "box", (12, 8))
        kept = Label("It is still syncing and sounding alerts. Nothing typed is lost.", "quiet")
        self.why = MessageLabel()
        heading = column(row(self.title, None, self._clock), kept, self.why)
        card = column(heading, self._status, self.notice, self.form, spacing=14)
        middle = fill(QFrame(), card, "panel", (28, 22))
        middle.setFixedWidth(theme().px(540))
        scroller = styled(Scroller(column(None, row(None, middle, None), None)), "clear")
        self._sides = row(scroller, grow=[scroller])
        fill(self, self._sides, "ground", (8, 6))

    def begin(self, user: str, notice: str) -> None:
        self.notice.say(notice)
        self.why.say("")
        self.form.user.setText(user)
        self.form.name.setText("")
        self.form.turn_to(PASSWORD)

    def show_beside(self, card: QWidget, why: str) -> None:
        self._sides.insertWidget(0, card)
        card.show()
        self.why.say(f"{why} You can still take calls. For the board, someone signs in.", "warning")

    def follow(self, workspace: Workspace) -> None:
        console, alerts = workspace.console, workspace.alerts.alerts
        unreached = len(console.peers.overdue)
        self.title.setText(f"Position {console.board.position.code} is locked")
        self._clock.setText(f"{local(console.live.now, console.live.zone):%H:%M:%S}")
        lines = waiting_summary(console.board, alerts, unreached)
        if console.live.stale or workspace.alerts.fault:
            lines.insert(0, "These counts are not up to date. Unlock to see why.")
        if console.backups.status.loss and not console.backups.status.is_loss_noted:
            lines.insert(0, "Some records may be missing. Unlock to see why.")
        if workspace.faults.disk:
            lines.insert(0, "Nothing can be saved on this disk. Unlock to see why.")
        severities = {alert.severity for alert in alerts}
        if unreached or Severity.EMERGENCY in severities:
            tone = "alarm"
        elif console.live.stale or workspace.faults.disk or Severity.URGENT in severities:
            tone = "danger"
        else:
            tone = "warning" if Severity.DUE in severities or console.board.pending() else ""
        self.waiting.say("\n".join(lines), tone)
        set_tone(self._status, tone)
