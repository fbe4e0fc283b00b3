"""Ends the outage or the drill, and moves a drill's call to the real board."""

from typing import Final

from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.drills import running
from cadfallback.drills.drill import drill_on
from cadfallback.drills.real_calls import make_call_real, real_call_of
from ui.desktop.console.console import Console
from ui.desktop.console.navigation import BoardSwitch

DRILLS: Final = "Drills"


def ask_to_end(console: Console) -> None:
    if console.context.drill and drill_on(console.context.agency):
        ask_to_end_drill(console)
        return
    what = "drill" if console.context.drill else "outage"
    prompt = f"End the {what}? Open calls stay, and units without a call become unknown."
    console.ask(prompt, "End it", lambda context, _: end_outage(context), None)


def ask_to_end_drill(console: Console) -> None:
    def end() -> None:
        console.carry_out(running.end_drill)
        console.navigation.plans_requested.emit(DRILLS)

    prompt = "End the drill? The other positions go back to the real board."
    console.prompts.confirm(prompt, "End it", end)


def take_for_real(console: Console, call: Call) -> None:
    """Makes a drill's call real, and switches to it on the real board."""
    console.attempt(lambda context: make_call_real(context, call.id))
    if console.context.drill and (real := real_call_of(console.context, call.id)):
        console.navigation.switch_requested.emit(BoardSwitch(False, call_id=real.id))
