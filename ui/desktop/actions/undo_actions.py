"""The question that is asked before something is taken back."""

from cadfallback.dispatch.calls.undo import take_back_as_seen
from cadfallback.errors import Problem
from ui.desktop.console.console import Console, Operation


def ask_to_take_back(
    console: Console, operation: Operation, lead: str = "", verb: str = "Take back"
) -> None:
    """Names what the operation would take back, and any outage that it would reopen, and asks."""
    from sync.cad.handback.closing import preview_with_reopening

    try:
        text, reopening = preview_with_reopening(console.context, operation)
    except Problem as problem:
        console.prompts.complain(problem)
        return
    console.ask(
        " ".join(filter(None, (lead, f"{text}?", reopening))),
        verb,
        lambda context, _: take_back_as_seen(context, operation, text),
        None,
    )
