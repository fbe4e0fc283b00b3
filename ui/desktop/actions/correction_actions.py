"""Correcting one line of a call's timeline with the mouse."""

from collections.abc import Callable
from functools import partial

from cadfallback.dispatch.calls import corrections
from cadfallback.dispatch.calls.undo import take_back, takes_back_more
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, TimelineEntry
from cadfallback.typed_times import past_time
from ui.desktop.actions.undo_actions import ask_to_take_back
from ui.desktop.console.console import Console
from ui.desktop.widgets.menus import Menu


def offer_corrections(menu: Menu, console: Console, call: Call, entry: TimelineEntry) -> None:
    if entry.withdrawn:
        menu.remark("This line has been struck or taken back")
        return
    if not entry.is_correction:
        menu.item("Fix this time…", partial(_ask_for_time, console, call, entry))
    correct = partial(_correct, console, call, entry)
    if entry.is_note:
        menu.item("Strike this note", partial(correct, corrections.strike_note))
    else:
        menu.item("Take back this command", partial(correct, take_back))


def _correct(
    console: Console,
    call: Call,
    entry: TimelineEntry,
    correct: Callable[[Context, str, str], Outcome],
) -> None:
    """Strikes or takes back a line.

    It asks first if the line is a colleague's, or if more than that line would go.
    """

    def operation(context: Context) -> Outcome:
        return correct(context, call.id, entry.id)

    if not console.context.is_own(entry):
        lead = f"{entry.by} entered that, at {entry.position}."
        ask_to_take_back(console, operation, lead, "Yes")
    elif not entry.is_note and takes_back_more(console.context, call.id, entry.id):
        ask_to_take_back(console, operation, "More than that line goes.")
    else:
        console.attempt(operation)


def _ask_for_time(console: Console, call: Call, entry: TimelineEntry) -> None:
    def fix(context: Context, typed: str) -> Outcome:
        to = past_time(typed, context.agency.zone, context.now(), near=entry.at)
        return corrections.fix_time(context, call.id, entry.id, to)

    was = "" if entry.untimed else console.context.time_text(entry.at)
    console.ask(f"Right time for “{entry.text[:50]}”", "Fix", fix, was)
