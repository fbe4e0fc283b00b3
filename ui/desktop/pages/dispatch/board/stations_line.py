"""The stations that are left empty, and a menu that moves a unit up to cover one."""

from functools import partial
from typing import Final

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.stations import EmptyStation, empty_stations, station_text
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.model.unit_groups import Cover, covers_for
from cadfallback.dispatch.units.locations import post_unit, send_home
from cadfallback.dispatch.units.names import units_meant
from cadfallback.errors import Refused
from cadfallback.wording import capitalized, counted
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.unit_facts import dotted
from ui.desktop.widgets.line_button import LineButton
from ui.desktop.widgets.menus import Menu, pop_up

_MOST_OFFERED: Final = 10


class StationsLine(LineButton):
    """It goes by every unit, since one that a filter hides still covers its station."""

    def __init__(self, console: Console) -> None:
        super().__init__(self._pop_up, "Click to move a unit up, or to send one home.")
        self._console = console

    def refresh(self) -> None:
        units = self._console.board.units.values()
        stations = empty_stations(units)
        empty = [_short(one.station) for one in stations if not one.lacks]
        lacking = [_short(one.station) for one in stations if one.lacks]
        posted = [f"{unit.name} at {_short(unit.post)}" for unit in units if unit.post]
        no_engine = f"{len(lacking)} with no engine" * bool(lacking)
        texts = [
            dotted(
                _listed("Empty stations", empty),
                _listed("Stations with no engine", lacking),
                _listed("Covering", posted),
            ),
        ]
        if stations:
            texts += (
                dotted(_listed("Empty", empty), _listed("No engine", lacking)),
                dotted(_listed("Empty", empty), no_engine),
                dotted(f"{counted(len(empty), 'station')} empty" * bool(empty), no_engine),
            )
        self.say(*texts, tone="warning" if stations else "quiet")

    def build_menu(self, menu: Menu) -> None:
        units = list(self._console.board.units.values())
        for station, covers in covers_for(units).items():
            self._offer_covers(menu.branch(capitalized(station.words)), station, covers)
        menu.addSeparator()
        for unit in units:
            if unit.post:
                text = f"Send {unit.name} home from {station_text(unit.post)}"
                menu.item(text, partial(self._send_home, unit), "HOME")

    def _pop_up(self) -> None:
        pop_up(self, self.mapToGlobal(self.rect().bottomLeft()), self.build_menu)

    def _offer_covers(self, menu: Menu, station: EmptyStation, covers: list[Cover]) -> None:
        for unit, leaves in covers[:_MOST_OFFERED]:
            home = f"leaves {leaves.words}" if leaves else station_text(unit.station)
            move = partial(post_unit, name=unit.name, typed=station.station)
            text = dotted(f"Move up {unit.name}", "assumed" * unit.is_assumed, home)
            menu.item(text, partial(self._console.attempt, move), "POST")
        prompt = f"The unit to cover {station_text(station.station)}"
        ask = partial(self._console.ask, prompt, "Move up", partial(_post_typed, station.station))
        menu.item("Another unit…", ask, "POST")

    def _send_home(self, unit: Unit) -> None:
        self._console.attempt(lambda context: send_home(context, [unit.name]))


def _post_typed(station: str, context: Context, typed: str) -> Outcome:
    names = units_meant(context, typed)
    if len(names) != 1:
        raise Refused("unit-needed", "Name one unit.")
    return post_unit(context, names[0], station)


def _short(station: str) -> str:
    return station_text(station).removeprefix("Station ")


def _listed(lead: str, names: list[str]) -> str:
    return f"{lead}: {', '.join(names)}" if names else ""
