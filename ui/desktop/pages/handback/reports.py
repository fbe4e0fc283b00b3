"""The chosen outage's reports, from any section of Hand-back."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from cadfallback.dispatch.context import Context
from cadfallback.errors import Problem
from cadfallback.outages.outage import Outage
from sync.cad.handback.ledger import Ledger
from ui.desktop.pages.handback.hand_back import HandBack
from ui.shared.reconciliation_paper import report_name, report_writer

if TYPE_CHECKING:
    from ui.desktop.console.printing import Printout


def reconciliation_paper(context: Context, ledger: Ledger, outage: Outage) -> "Printout":
    from ui.desktop.console.printing import Printout

    write = report_writer(context, outage, ledger.of(outage))
    return Printout(report_name(context.drill, outage), f"reconciliation-{outage.number}", write)


def print_reconciliation(hand_back: HandBack, parent: QWidget) -> None:
    """Opens the preview for the outage that is chosen."""
    from ui.desktop.console.printing import PrintWindow

    hand_back.refresh()
    console, ledger, outage = hand_back.console, hand_back.ledger, hand_back.outage
    if ledger is not None and outage is not None:
        try:
            PrintWindow(
                console, reconciliation_paper(console.context, ledger, outage), parent
            ).show()
        except Problem as problem:
            console.complain(problem)


def print_after_action(hand_back: HandBack, parent: QWidget) -> None:
    from ui.desktop.console.printing import PrintWindow
    from ui.desktop.pages.handback.printouts import after_action_paper

    if (outage := hand_back.outage) is not None:
        console = hand_back.console
        PrintWindow(console, after_action_paper(console, outage), parent).show()
