"""Everything that can be done to a unit with the mouse."""

from functools import partial

from cadfallback.commands.interpreter import carry_out_at
from cadfallback.commands.own_words import own_statuses_for, report_own_status
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import STEP_WORDS, Step
from cadfallback.dispatch.model.unit import Unit, UnitStatus
from cadfallback.dispatch.units import clearing, duty, shifts
from cadfallback.dispatch.units.self_started import start_stop
from cadfallback.dispatch.units.steps import report_step
from cadfallback.wording import capitalized
from ui.desktop.actions.call_actions import offer, offer_dispositions, send_unit
from ui.desktop.actions.rule_actions import sound_emergency
from ui.desktop.console.console import Console
from ui.desktop.widgets.menus import Menu

_STEP_VERBS = {Step.ENROUTE: "ER", Step.ON_SCENE: "AR", Step.IN_CUSTODY: "IC"}


class UnitActions:
    def __init__(self, console: Console, unit: Unit) -> None:
        self._console = console
        self._unit = unit
        self._names = [unit.name]

    def build(self, menu: Menu) -> None:
        """Fills the unit's menu, with what it is likeliest to do next first."""
        unit, console = self._unit, self._console
        on = f": {lifecycle.describe(unit.call)}" if unit.call else ""
        menu.remark(f"{unit.name} is {unit.status_words}{on}")
        if crew := " · ".join(filter(None, (unit.roster.crew, unit.roster.agency))):
            menu.remark(crew)
        if unit.call is not None:
            self._build_steps(menu)
            menu.addSeparator()
        call = console.board.calls.get(console.selection.call_id)
        if call is not None and all(trip.call.id != call.id for trip in unit.trips):
            text = f"Dispatch to {call.short_number}, {call.card.summary}"
            menu.item(text, partial(send_unit, console, call.id, unit.name), "D")
        if unit.call is None:
            self._build_duty(menu)
        self._build_own_statuses(menu)
        offer(menu, console, "Status check answered", self._check, "OK")
        self._build_earlier(menu.branch("At an earlier time"))
        self._build_details(menu.branch("On the roster"))
        menu.addSeparator()
        menu.item("Officer emergency", partial(sound_emergency, console, unit.name), "EMER")

    def _build_own_statuses(self, menu: Menu) -> None:
        for status in own_statuses_for(self._console.board.rulebook, self._unit):
            report = partial(report_own_status, status=status, names=self._names)
            offer(menu, self._console, status.label, report, status.key)

    def _build_details(self, menu: Menu) -> None:
        name = self._unit.name

        def change(field: str, context: Context, text: str) -> Outcome:
            return shifts.change_unit(context, name, {field: text})

        for field in ("crew", "zone", "station", "kind", "discipline"):
            now, then = getattr(self._unit.roster, field), partial(change, field)
            ask = partial(self._console.ask, f"{name}'s {field}", "Change", then, now)
            menu.item(f"{field.capitalize()}…", ask, now)

    def _build_steps(self, menu: Menu) -> None:
        console, name = self._console, self._unit.name
        for step, verb in _STEP_VERBS.items():
            offer(menu, console, STEP_WORDS[step].capitalize(), partial(self._step, step), verb)
        ask = partial(console.ask, f"Where {name} is going", "Transport", self._transport)
        menu.item("Transporting…", ask, "TR")
        offer(menu, console, "Clear", partial(self._clear, disposition=""), "CL")
        offer_dispositions(menu.branch("Clear as"), console, f"{name}'s disposition", self._clear)
        offer(menu, console, "Take off the call, which still needs a unit", self._free, "FREE")
        menu.item("Traffic stop, leaving this call…", self._ask_for_stop, "STOP!")

    def _build_duty(self, menu: Menu) -> None:
        console, name = self._console, self._unit.name
        offer(menu, console, "Available", partial(self._duty, UnitStatus.AVAILABLE), "ON")
        out = partial(self._duty, UnitStatus.OUT)
        menu.item("Out of service…", partial(console.ask, f"Why {name} is out", "Out", out), "OUT")
        offer(menu, console, "Off duty", partial(self._duty, UnitStatus.OFF), "OFF")
        menu.item("Traffic stop…", self._ask_for_stop, "STOP")

    def _ask_for_stop(self) -> None:
        prompt = f"{self._unit.name}'s location, then ; and the plate"
        self._console.ask(prompt, "Start", self._stop)

    def _build_earlier(self, menu: Menu) -> None:
        console, name = self._console, self._unit.name
        commands = {STEP_WORDS[step]: f"{verb} {name}" for step, verb in _STEP_VERBS.items()}
        commands |= {"transporting": f"TR {name}", "clear": f"CL {name}"}
        commands |= {"available": f"ON {name}", "out of service": f"OUT {name}"}
        commands |= {"off duty": f"OFF {name}"}
        if call := console.board.calls.get(console.selection.call_id):
            commands = {f"dispatched to {call.short_number}": f"D {call.number} {name}", **commands}
        for words, command in commands.items():
            record = partial(self._at, command)
            ask = partial(console.ask, f"When {name} was {words}", "Record", record)
            menu.item(f"{capitalized(words)}…", ask, "@")

    def _step(self, step: Step, context: Context) -> Outcome:
        return report_step(context, self._names, step)

    def _transport(self, context: Context, destination: str) -> Outcome:
        return report_step(context, self._names, Step.TRANSPORTING, None, destination)

    def _clear(self, context: Context, disposition: str) -> Outcome:
        return clearing.clear_units(context, self._names, disposition)

    def _free(self, context: Context) -> Outcome:
        return clearing.free_units(context, self._names)

    def _duty(self, status: UnitStatus, context: Context, reason: str = "") -> Outcome:
        return duty.report_duty(context, self._names, status, reason)

    def _check(self, context: Context) -> Outcome:
        return duty.check_units(context, self._names)

    def _stop(self, context: Context, typed: str) -> Outcome:
        pull = self._unit.call is not None
        return start_stop(context, self._unit.name, typed, pull=pull)

    def _at(self, command: str, context: Context, time: str) -> Outcome:
        return carry_out_at(context, command, time)
