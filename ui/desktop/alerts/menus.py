"""The menus that handle alerts."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from typing import Final

from cadfallback.commands.interpreter import carry_out_remedy
from cadfallback.dispatch.alerts.calls import CARD_UNSENT
from cadfallback.dispatch.declarations.alert import Alert, Remedy
from ui.desktop.console.console import Console
from ui.desktop.widgets.menus import Menu

_MOST_OF_A_KIND: Final = 5
_LONGEST: Final = 110


def offer_remedies(menu: Menu, console: Console, alert: Alert) -> None:
    for remedy in alert.remedies:
        menu.item(remedy.label, partial(_apply, console, remedy), remedy.command.split()[0])


def offer_alerts(
    menu: Menu, console: Console, alerts: Sequence[Alert], show_call: Callable[[str], object]
) -> None:
    """Lists the first few alerts of each kind, so that 200 of one leave room for the others."""
    for _, group in groupby(alerts, key=lambda alert: alert.kind):
        same = list(group)
        for alert in same[:_MOST_OF_A_KIND]:
            branch = menu.branch(alert.text, _LONGEST)
            if alert.calls:
                branch.item("Show the call", partial(show_call, alert.calls[0].id))
            if alert.kind == CARD_UNSENT:
                branch.item(
                    "Turn to the card", partial(console.navigation.card_wanted.emit, alert.key)
                )
            if alert.is_real:
                branch.item("Go to the real board", console.navigation.real_board_wanted.emit)
            if alert.section:
                branch.item("Show it in Plans", partial(show_in_plans, console, alert))
            offer_remedies(branch, console, alert)
        if more := same[_MOST_OF_A_KIND:]:
            menu.remark(f"and {len(more)} more like it")
        menu.addSeparator()


def show_in_plans(console: Console, alert: Alert) -> None:
    if alert.calls:
        console.selection.select(alert.calls[0].id)
    console.navigation.plans_wanted.emit(alert.section)


def _apply(console: Console, remedy: Remedy) -> None:
    operation = partial(carry_out_remedy, remedy=remedy)
    if remedy.question:
        console.ask(remedy.question, "Record", operation)
    else:
        console.attempt(operation)
