"""The checks that an outage must pass before it is closed, and closing it."""

from cadfallback.clock import local
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Problem
from sync.cad.handback.closing import ClosingCheck, ClosingWarnings, checks_for, close_outage
from sync.cad.handback.ledger import outage_status
from ui.desktop.actions.outage_actions import ask_to_end
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import Label, button, column, fill, row
from ui.desktop.widgets.passage import Paragraph


class ClosingSection(Section):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__(hand_back.console)
        self._hand_back = hand_back
        what = self._outage_word
        self.lines: list[Paragraph] = []
        self._checks = column(spacing=8)
        self.verdict = Paragraph("strong")
        self.end = button(f"End the {what}…", lambda: ask_to_end(self._console))
        self.close_button = button(f"Close the {what}", self._close, "primary")
        lead = (
            f"Closing says that CAD has every call of the {what}, or that someone has said why not."
        )
        self._reports = (
            button("Reconciliation report…", lambda: hand_back.print_reconciliation(self)),
            button("After-action report…", lambda: hand_back.print_after_action(self)),
        )
        page = column(
            column(Label(f"Close the {what}", "title"), Label(lead, "quiet", wrap=True)),
            self._checks,
            self.verdict,
            row(self.end, self.close_button, *self._reports, None),
            None,
            spacing=16,
        )
        fill(self, page)
        self._refresh_on(hand_back.changed, self._console.peers.changed)

    def _load(self) -> None:
        ledger, outage, console = self._hand_back.ledger, self._hand_back.outage, self._console
        checks, state = [], ""
        if ledger is not None and outage is not None:
            heard_at, doubted = console.peers.status.heard_at, self._hand_back.doubted.items()
            checks = checks_for(console.context, ledger, outage, heard_at, doubted)
            state = outage_status(outage, ledger.of(outage))
        self._show_checks(checks)
        for report in self._reports:
            report.setEnabled(bool(state))
        self.close_button.setVisible(state not in ("", "closed"))
        self.close_button.setEnabled(all(check.is_met for check in checks if check.is_required))
        # This is hidden last, so that the focus that it gives up goes on to Close.
        self.end.setVisible(state == "running")
        if outage is None or (closing := outage.closing) is None or closing.closed_at is None:
            nothing = f"There has been no {self._outage_word}, so there is nothing to close."
            self.verdict.say(nothing if outage is None else "", "quiet")
            return
        when = local(closing.closed_at, console.live.zone)
        text = f"Closed on {when:%m/%d/%Y at %H:%M} by {closing.closed_by}"
        if state == "reopened":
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
            heard_at, doubted = console.peers.status.heard_at, self._hand_back.doubted.items()
            return close_outage(
                context, ledger, outage, heard_at, doubted, despite_warnings=despite
            )

        try:
            console.carry_out(lambda context: close(context, False))
        except ClosingWarnings as warnings:
            prompt = f"{warnings} Close the {self._outage_word} anyway? The report will say so."
            console.ask(prompt, "Close it", lambda context, _: close(context, True), None)
        except Problem as problem:
            console.prompts.complain(problem)
