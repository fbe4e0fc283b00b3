"""The readiness check of the numbered blank cards."""

from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.paper.stock import unused_blanks


def blanks_checks(it: Inspection) -> list[ReadinessCheck]:
    """Checks that enough numbered cards are printed and unused."""
    left, least = unused_blanks(it.context), it.rules.least_cards
    text = f"{left:,} printed and not used." if left else "None is printed and unused."
    state, limit = (
        (CheckState.PASS, "") if left >= least else (CheckState.FAIL, f" The least is {least:,}.")
    )
    remedy = "Print numbered cards, by themselves or in a go-kit."
    return [ReadinessCheck("blanks", "Blank cards", state, text + limit, remedy)]
