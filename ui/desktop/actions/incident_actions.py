"""What the mouse can do at a large incident: alarms, command, benchmarks and the PAR."""

from collections.abc import Callable
from functools import partial

from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.dispatch.calls import incidents, par
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.incident import HIGHEST_ALARM, alarm_text
from cadfallback.dispatch.model.incident_status import commanding_unit, par_of
from cadfallback.dispatch.model.unit import is_supervisor
from cadfallback.wording import counted
from ui.desktop.actions.side_desk_actions import MOST_IN_A_MENU
from ui.desktop.console.console import Console
from ui.desktop.widgets.menus import Menu


def offer_incident(
    menu: Menu, console: Console, call: Call, begin_roll: Callable[[], object] | None = None
) -> None:
    _offer_alarms(menu.branch("Alarm level"), console, call)
    _offer_command(menu.branch("Command"), console, call)

    def set_channel(context: Context, channel: str) -> Outcome:
        return incidents.set_command(context, call.id, "", channel)

    prompt = f"Radio channel of {call.short_number}"
    ask = partial(console.ask, prompt, "Set", set_channel, call.card.channel)
    menu.item("Channel…", ask, call.card.channel)
    _offer_benchmarks(menu.branch("Benchmark"), console, call)
    if call.has_units and console.live.may_dispatch:
        menu.addSeparator()
        if begin_roll is not None:
            menu.item("PAR: call the roll", begin_roll, "Shift+F7")
        _offer_par(menu, console, call)


def offer_par_answers(menu: Menu, console: Console, call: Call, name: str) -> None:
    """Adds what one unit of an incident can answer, or that it takes command."""
    if not console.live.may_dispatch or not (call.incident or call.unit_names[1:]):
        return
    branch = menu.branch("At the incident")
    _offer(branch, console, "PAR: accounted for", f"PAR {call.number} {name}")
    _offer(branch, console, "PAR: no answer", f"PAR {call.number} {name}; no answer")
    if name != commanding_unit(call):
        _offer(branch, console, "Takes command", f"COMMAND {call.number}; {name}")


def _offer(menu: Menu, console: Console, text: str, command: str, hint: str = "") -> None:
    run = partial(console.attempt, partial(carry_out_standard, command=command))
    menu.item(text, run, hint or command.split()[0])


def _offer_alarms(menu: Menu, console: Console, call: Call) -> None:
    now, rules = call.card.alarm_level, console.board.rulebook.rules
    for level in range(1, min(max(5, now + 1), HIGHEST_ALARM) + 1):
        text = f"{'✓ ' if level == now else '    '}{alarm_text(level)}"
        plan = rules.alarm_plan(level) if level > now else ""
        _offer(menu, console, text, f"ALARM {call.number} {level}", plan and f"adds {plan}")


def _offer_command(menu: Menu, console: Console, call: Call) -> None:
    units = console.board.rulebook.roster_units(call.unit_names)
    for unit in sorted(units, key=lambda unit: not is_supervisor(unit))[:MOST_IN_A_MENU]:
        text = f"{'✓ ' if unit.key == commanding_unit(call) else '    '}{unit.key}"
        _offer(menu, console, text, f"COMMAND {call.number}; {unit.key}", unit.kind)

    def give(context: Context, who: str) -> Outcome:
        return carry_out_standard(context, f"COMMAND {call.number}; {who}")

    prompt = f"Who has command of {call.short_number}"
    menu.item("Another…", partial(console.ask, prompt, "Record", give), "COMMAND")
    if call.card.command:
        _offer(menu, console, "Command has ended", f"COMMAND {call.number}; ended")


def _offer_benchmarks(menu: Menu, console: Console, call: Call) -> None:
    def mark(context: Context, text: str) -> Outcome:
        return incidents.mark_benchmark(context, call.id, text)

    reached = {one.text: one.at for one in call.marks if one.mark == Mark.BENCHMARK}
    for text in console.board.rulebook.rules.benchmarks:
        when = console.context.minute_text(reached[text]) if text in reached else ""
        record = partial(console.attempt, partial(mark, text=text))
        menu.item(f"{'✓ ' if when else '    '}{text}", record, when)
    prompt = f"Benchmark on {call.short_number}"
    menu.item("Another…", partial(console.ask, prompt, "Record", mark), "MARK")


def _offer_par(menu: Menu, console: Console, call: Call) -> None:
    """Names the units that the menu counted, so one that is sent while it is open is left out."""
    state = par_of(call, console.board.rulebook, console.live.now)
    if names := state.rest_of(call):
        account = partial(par.account_for, call_id=call.id, names=names, are_named=False)
        is_all = not (state.unanswered or state.in_trouble)
        whom = f"{'all' if is_all else 'the other'} {counted(len(names), 'unit')}"
        menu.item(f"PAR: {whom} accounted for", partial(console.attempt, account), "PAR")
    if call.incident and call.incident.timed_since is not None:
        _offer(menu, console, "Stop the PAR timer", f"PAR {call.number}; off")
