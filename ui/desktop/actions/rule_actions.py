"""What the center's rules let the mouse record on a call, and the officer emergency."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.dispatch.calls import marking
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.holding import hold_kinds
from cadfallback.dispatch.calls.marking import call_back
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.units.emergencies import raise_emergency
from cadfallback.errors import Problem
from ui.desktop.console.console import Console
from ui.desktop.widgets.menus import Menu


def offer_records(menu: Menu, console: Console, call: Call) -> None:
    def mark(kind: Mark) -> Callable[[Context, str], Outcome]:
        return lambda context, text: marking.mark_call(context, call.id, kind, text)

    def called(context: Context, outcome: str) -> Outcome:
        return call_back(context, call.id, outcome)

    def told(context: Context, name: str) -> Outcome:
        return marking.tell_supervisor(context, call.id, name)

    def zoned(context: Context, zone: str) -> Outcome:
        card = context.call(call.id).card
        return edit_call(context, call.id, card, replace(card, zone_given=zone))

    def item(
        text: str, verb: str, prompt: str, then: Callable[[Context, str], Outcome], start: str = ""
    ) -> None:
        asked = f"{call.short_number}: {prompt}"
        menu.item(f"{text}…", partial(console.ask, asked, "Record", then, start), verb)

    supervisor = console.board.rulebook.supervisor_of(call.card)
    item("I called the caller back", "CALLBACK", "what came of it", called)
    item("I told the supervisor of the wait", "TOLD", "who was told", told, supervisor)
    menu.item(
        "A supervisor allows other zones…", partial(ask_for_consent, console, call), "CONSENT"
    )
    item("No more units are needed", "ENOUGH", "why no more are needed", mark(Mark.ENOUGH))
    item("Its zone is", "SET", "its zone", zoned, call.card.zone)


def offer_hold_of_kind(menu: Menu, console: Console, call: Call) -> None:
    kind, rulebook = call.card.type, console.board.rulebook
    if kind and not rulebook.is_urgent(call.card):
        prompt = f"Commander who orders every {kind[:40]} call held"
        ask = partial(
            console.ask, prompt, "Hold", lambda context, name: hold_kinds(context, kind, name)
        )
        menu.item(
            f"Hold every {kind} call…", partial(ask, rulebook.supervisor_of(call.card)), "HOLDALL"
        )


def ask_for_consent(console: Console, call: Call) -> None:
    console.ask(
        f"Supervisor who allows units from other zones for {call.short_number}",
        "Record",
        lambda context, name: marking.record_consent(context, call.id, name),
        console.board.rulebook.supervisor_of(call.card),
    )


def sound_emergency(console: Console, name: str = "") -> None:
    """Raises an officer emergency at once, and only then asks for what is still not known."""
    try:
        call = console.carry_out(lambda context: raise_emergency(context, name)).call
    except Problem as problem:
        console.prompts.complain(f"THE EMERGENCY WAS NOT RAISED. Use the radio. {problem}")
        return
    if not name:
        units = [(unit.name, unit.status_words) for unit in console.board.units.values()]
        prompt = "Emergency raised. Which unit, and where if it is not at its call"
        console.ask(
            prompt,
            "Send",
            lambda context, typed: carry_out_standard(context, f"EMER {typed}"),
            choices=units,
        )
    elif call is None or not call.card.location or call.card.is_on_the_way:
        console.ask(
            f"Where {name} is", "Send", lambda context, where: raise_emergency(context, name, where)
        )
