"""The menus that check a call's location and list earlier calls there."""

from collections.abc import Callable
from functools import partial
from typing import Final

from cadfallback.clock import local
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Problem
from cadfallback.places.lookup.locate import LocationMatch, LocationResult, locate
from ui.desktop.console.console import Console
from ui.desktop.widgets.menus import Menu
from ui.shared.faults import report_bug

MOST_OFFERED: Final = 14


def offer_matches(
    menu: Menu, finding: LocationResult, take: Callable[[LocationMatch], object]
) -> None:
    for match in finding.matches[:MOST_OFFERED]:
        menu.item(match.text, partial(take, match), match.detail)
    if not finding.matches:
        menu.remark("The street file has nothing like it")


def look_up(context: Context, text: str) -> LocationResult:
    """Looks an address up and never raises, so that the call can be taken whatever goes wrong."""
    try:
        return locate(context.atlas, text)
    except Problem as problem:
        return LocationResult(None, remark=f"Not checked. {problem}")
    except Exception as error:
        return LocationResult(None, remark=f"Not checked. {report_bug(context.folder, error)}")


def offer_earlier(menu: Menu, console: Console, calls: list[Call]) -> None:
    for call in calls:
        day = local(call.received_at, console.live.zone).strftime(
            "%m/%d/%y" if call.untimed else "%m/%d/%y %H:%M"
        )
        outcome = " · ".join(
            filter(None, (*call.card.safety, call.disposition, call.card.location))
        )
        show = partial(console.navigation.record_requested.emit, call.id)
        menu.item(f"{day}  {call.card.type or call.number}", show, outcome)
    if not calls:
        menu.remark("None on record here")
