"""What stands between an outage and its closing."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.clock import local
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Problem
from sync.cad.handback.closing import ClosingCheck, ClosingWarnings, checks_for, close_outage
from sync.cad.handback.ledger import outage_status
from ui.desktop.actions.outage_actions import ask_to_end
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.handback.reports import print_after_action, print_reconciliation
from ui.desktop.widgets.controls import Label, button, column, fill, row
from ui.desktop.widgets.passage import Paragraph


class ClosingSection(QWidget):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__()
        self._hand_back, self._console = hand_back, hand_back.console
        self._what = what = "drill" if self._console.context.drill else "outage"
        self.lines: list[Paragraph] = []
        self._checks = column(spacing=8)
        self.verdict = Paragraph("strong")
        self.end = button(f"End the {what}…", lambda: ask_to_end(self._console))
        self.close_button = button(f"Close the {what}", self._close, "primary")
        lead = (
            f"Closing says that CAD has every call of the {what}, or that someone has said why not."
        )
        self._reports = (
            button("Reconciliation report…", lambda: print_reconciliation(hand_back, self)),
            button("After-action report…", lambda: print_after_action(hand_back, self)),
        )
        page = column(
            column(Label(f"Close the {what}", "title"), Label(lead, "quiet", wrap=True)),
            *(
                self._checks,
                self.verdict,
                row(self.end, self.close_button, *self._reports, None),
                None,
            ),
            spacing=16,
        )
        fill(self, page)
        hand_back.changed.connect(self._show)
        self._console.peers.changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        ledger, outage, console = self._hand_back.ledger, self._hand_back.outage, self._console
        checks, standing = [], ""
        if ledger is not None and outage is not None:
            checks = checks_for(console.context, ledger, outage, console.peers.status.heard_at)
            standing = outage_status(outage, ledger.of(outage))
        self._show_checks(checks)
        for report in self._reports:
            report.setEnabled(bool(standing))
        self.close_button.setVisible(standing not in ("", "closed"))
        self.close_button.setEnabled(all(check.is_met for check in checks if check.is_required))
        # Last, so that the focus that it gives up goes on to Close.
        self.end.setVisible(standing == "running")
        if outage is None or (closing := outage.closing) is None or closing.closed_at is None:
            nothing = f"There has been no {self._what}, so there is nothing to close."
            self.verdict.say(nothing if outage is None else "", "quiet")
            return
        when = local(closing.closed_at, console.live.zone)
        text = f"Closed on {when:%m/%d/%Y at %H:%M} by {closing.closed_by}"
        if standing == "reopened":
            self.verdict.say(f"▲ {text}, but calls have come or changed since.", "warning")
        else:
            despite = (
                f", despite: {' '.join(closing.closed_despite)}" if closing.closed_despite else "."
            )
            self.verdict.say(f"✓ {text}{despite}", "good")

    def _show_checks(self, checks: list[ClosingCheck]) -> None:
        while len(self.lines) < len(checks):
            self.lines.append(Paragraph())
            self._checks.addWidget(self.lines[-1])
        for place, line in enumerate(self.lines):
            line.setVisible(place < len(checks))
        for line, (is_met, text, is_required) in zip(self.lines, checks, strict=False):
            mark, tone = (
                ("✓", "good") if is_met else ("✗", "danger") if is_required else ("▲", "warning")
            )
            line.say(f"{mark}  {text}", tone)

    def _close(self) -> None:
        ledger, outage, console = self._hand_back.ledger, self._hand_back.outage, self._console
        if ledger is None or outage is None:
            return

        def close(context: Context, despite: bool) -> Outcome:
            heard_at = console.peers.status.heard_at
            return close_outage(context, ledger, outage, heard_at, despite_warnings=despite)

        try:
            console.carry_out(lambda context: close(context, False))
        except ClosingWarnings as warnings:
            prompt = f"{warnings} Close the {self._what} anyway? The report will say so."
            console.ask(prompt, "Close it", lambda context, _: close(context, True), None)
        except Problem as problem:
            console.complain(problem)
