"""The chosen outage's reports, from any section of Hand-back."""

from PySide6.QtWidgets import QWidget

from cadfallback.errors import Problem
from sync.cad.handback.reports import reconciliation_report_on
from ui.desktop.pages.handback.hand_back import HandBack


def print_reconciliation(hand_back: HandBack, parent: QWidget) -> None:
    """Opens the preview for the outage that is chosen."""
    from ui.desktop.console.printing import PrintWindow
    from ui.shared import printouts

    hand_back.refresh()
    console, ledger, outage = hand_back.console, hand_back.ledger, hand_back.outage
    if ledger is not None and outage is not None:
        try:
            report = reconciliation_report_on(console.context, outage, ledger.of(outage))
            PrintWindow(console, printouts.reconciliation(console.context, report), parent).show()
        except Problem as problem:
            console.complain(problem)


def print_after_action(hand_back: HandBack, parent: QWidget) -> None:
    from ui.desktop.console.printing import PrintWindow
    from ui.shared import printouts

    if (outage := hand_back.outage) is not None:
        console = hand_back.console
        printout = printouts.deferred_after_action(console.session, console.context.drill, outage)
        PrintWindow(console, printout, parent).show()
