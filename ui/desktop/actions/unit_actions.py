"""Everything that can be done to a unit with the mouse. Each item runs the command it names."""

from collections.abc import Sequence
from functools import partial
from typing import Final

from cadfallback.commands.interpreter import carry_out_at, carry_out_standard
from cadfallback.commands.own_words import own_statuses_for, report_own_status
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import STEP_WORDS, Phase, Progress, Step
from cadfallback.dispatch.model.stations import empty_stations, station_text
from cadfallback.dispatch.model.unit import Unit, UnitStatus, likely_discipline
from cadfallback.dispatch.units import shifts, stacking
from cadfallback.wording import capitalized
from ui.desktop.actions.call_actions import offer, offer_dispositions, send_unit
from ui.desktop.actions.rule_actions import sound_emergency
from ui.desktop.console.console import Console
from ui.desktop.widgets.menus import Menu

_STEP_VERBS: Final[dict[Progress, str]] = {
    Step.ENROUTE: "ER",
    Phase.STAGED: "STAGE",
    Step.ON_SCENE: "AR",
    Phase.WITH_PATIENT: "PT",
    Step.IN_CUSTODY: "IC",
    Step.TRANSPORTING: "TR",
}
_DUTY_VERBS: Final = {"available": "ON", "out of service": "OUT", "off duty": "OFF"}


class UnitActions:
    def __init__(self, console: Console, unit: Unit) -> None:
        self._console, self._unit, self._name = console, unit, unit.name

    def build(self, menu: Menu) -> None:
        """Fills the unit's menu, with what it is likeliest to do next first."""
        unit, console = self._unit, self._console
        on = f": {lifecycle.describe(unit.call)}" if unit.call else ""
        menu.remark(f"{unit.name} is {unit.status_words}{on}")
        if (seen := unit.whereabouts) and (seen.is_own_words or not unit.trips):
            menu.remark(capitalized(seen.words))
        if crew := " · ".join(filter(None, (unit.roster.crew, unit.roster.agency))):
            menu.remark(crew)
        if unit.call is not None:
            self._build_steps(menu)
            menu.addSeparator()
        self._build_sending(menu)
        if unit.call is None:
            self._build_duty(menu)
        self._ask(menu, "Where it is…", "AT", f"Where {unit.name} is")
        for status in own_statuses_for(console.board.rulebook, unit):
            report = partial(report_own_status, status=status, names=[unit.name])
            offer(menu, console, status.label, report, status.key)
        self._offer(menu, "Status check answered", "OK")
        self._build_more(menu.branch("More"))
        self._build_earlier(menu.branch("At an earlier time"))
        self._build_details(menu.branch("On the roster"))
        menu.addSeparator()
        menu.item("Officer emergency", partial(sound_emergency, console, unit.name), "EMER")

    def _build_steps(self, menu: Menu) -> None:
        name, has_left = self._name, self._unit.trips[0].assignment.left_scene
        self._offer(menu, "En route", "ER")
        self._ask(menu, "Staged…", "STAGE", f"Where {name} is waiting")
        self._offer(menu, "At destination" if has_left else "On scene", "AR")
        self._offer(menu, "With patient", "PT")
        self._offer(menu, "In custody", "IC")
        self._ask(menu, "Transporting…", "TR", f"Where {name} is going, then ; and any mileage")
        self._offer(menu, "Clear", "CL")
        clear = partial(self._run, "CL")
        offer_dispositions(menu.branch("Clear as"), self._console, f"{name}'s disposition", clear)
        self._offer(menu, "Take off the call, which still needs a unit", "FREE")
        self._ask(menu, "It says…", "OK", f"What {name} says")

    def _build_sending(self, menu: Menu) -> None:
        console, unit = self._console, self._unit
        call = console.board.calls.get(console.selection.call_id)
        if call is None or unit.name in call.unit_names:
            return
        what = f"{call.short_number}, {call.card.summary}"
        menu.item(f"Dispatch to {what}", partial(send_unit, console, call.id, unit.name), "D")
        if unit.name in call.stacked:
            unstack = partial(stacking.unstack_call, call_id=call.id, name=unit.name)
            offer(menu, console, f"Unstack {what}", unstack, "UNSTACK")
        elif not unit.is_free and unit.status is not UnitStatus.OFF:
            stack = partial(stacking.stack_call, call_id=call.id, name=unit.name)
            offer(menu, console, f"Stack {what}", stack, "STACK")

    def _build_duty(self, menu: Menu) -> None:
        name = self._name
        self._offer(menu, "Available", "ON")
        self._ask(menu, "Busy, but available…", "BUSY", f"What {name} is doing, then ; and where")
        self._ask(menu, "Out of service…", "OUT", f"Why {name} is out, then ; and where")
        self._offer(menu, "Off duty", "OFF")
        self._ask(menu, "Traffic stop…", "STOP", f"{name}'s location, then ; and the plate")

    def _build_more(self, menu: Menu) -> None:
        unit, name, units = self._unit, self._name, self._console.board.units.values()
        insist, leaving = ("!", ", leaving this one") if unit.call else ("", "")
        if unit.call:
            prompt = f"{name}'s location, then ; and the plate"
            self._ask(menu, "Traffic stop, leaving this call…", "STOP!", prompt)
        prompt = f"The type of {name}'s call, then ; and the location"
        self._ask(menu, f"It starts a call{leaving}…", f"SELF{insist}", prompt)
        others = [
            (other.name, other.call.card.summary if other.call else other.status_words)
            for other in units
            if other.name != name and (other.trips or (unit.trips and other.is_free))
            if likely_discipline(other.roster) == likely_discipline(unit.roster)
        ]
        ask = partial(self._console.ask, f"The unit to swap {name} with", "Swap", self._swap)
        menu.item("Swap with…", partial(ask, choices=others), "SWAP")
        gaps = [(one.station, one.words) for one in empty_stations(units)]
        self._ask(menu, "Cover a station…", "POST", f"The station that {name} covers", gaps)
        if unit.post or (unit.roster.station and unit.last_seen and not unit.trips):
            self._offer(menu, f"Back to {station_text(unit.roster.station) or 'its zone'}", "HOME")
        menu.item("Show its history", partial(self._console.unit_selection.select, name), name)

    def _build_earlier(self, menu: Menu) -> None:
        console, name = self._console, self._name
        verbs = {STEP_WORDS[step]: verb for step, verb in _STEP_VERBS.items()}
        commands = {
            words: f"{verb} {name}"
            for words, verb in (verbs | {"clear": "CL"} | _DUTY_VERBS).items()
        }
        if call := console.board.calls.get(console.selection.call_id):
            commands = {f"dispatched to {call.short_number}": f"D {call.number} {name}", **commands}
        for words, command in commands.items():
            record = partial(self._at, command)
            ask = partial(console.ask, f"When {name} was {words}", "Record", record)
            menu.item(f"{capitalized(words)}…", ask, "@")

    def _build_details(self, menu: Menu) -> None:
        def change(field: str, context: Context, text: str) -> Outcome:
            return shifts.change_unit(context, self._name, {field: text})

        for field in ("crew", "zone", "station", "kind", "discipline"):
            now, then = getattr(self._unit.roster, field), partial(change, field)
            ask = partial(self._console.ask, f"{self._name}'s {field}", "Change", then, now)
            menu.item(f"{field.capitalize()}…", ask, now)

    def _offer(self, menu: Menu, text: str, verb: str) -> None:
        offer(menu, self._console, text, partial(self._run, verb), verb)

    def _ask(
        self, menu: Menu, text: str, verb: str, prompt: str, choices: Sequence[tuple[str, str]] = ()
    ) -> None:
        run = partial(self._run, verb)
        menu.item(text, partial(self._console.ask, prompt, "Record", run, choices=choices), verb)

    def _run(self, verb: str, context: Context, text: str = "") -> Outcome:
        return carry_out_standard(context, f"{verb} {self._name}; {text}")

    def _swap(self, context: Context, other: str) -> Outcome:
        return carry_out_standard(context, f"SWAP {self._name}, {other}")

    def _at(self, command: str, context: Context, time: str) -> Outcome:
        return carry_out_at(context, command, time)
