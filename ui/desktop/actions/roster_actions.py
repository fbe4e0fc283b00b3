"""Changes to many units of the roster, from the Desks page and from Set-up."""

from cadfallback.dispatch.calls.undo import take_back_as_seen
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.units import shifts
from cadfallback.errors import Problem
from ui.desktop.console.console import Console


def ask_to_work_out_disciplines(console: Console, *, drill: bool) -> None:
    """Says which disciplines the roster's units would get, and gives them only on a yes."""

    def work_out(context: Context) -> Outcome:
        context = context if context.drill == drill else context.on(drill=drill)
        return shifts.work_out_disciplines(context)

    try:
        with console.context.rehearsal():
            foreseen = work_out(console.context)
    except Problem as problem:
        console.prompts.complain(problem)
        return
    console.prompts.confirm(
        f"{foreseen.text}? {foreseen.warning}".strip(),
        "Change",
        lambda: console.carry_out(
            lambda context: take_back_as_seen(context, work_out, foreseen.text)
        ),
    )
