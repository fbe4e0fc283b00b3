"""Reading all that is new on a call, where one line has no room for it."""

from textwrap import wrap
from typing import Final

from cadfallback.dispatch.calls.acknowledging import all_that_is_new
from cadfallback.dispatch.model.call import Call
from ui.desktop.widgets.controls import plain_caption
from ui.desktop.widgets.menus import Menu

_LINE_CHARACTERS: Final = 70


def list_news(menu: Menu, call: Call) -> None:
    """Lists each change in full, if the alert's words leave any out. Choosing one does nothing."""
    if news := all_that_is_new(call):
        menu.addSeparator()
    for line in (line for text in news for line in wrap(text, _LINE_CHARACTERS)):
        menu.addAction(plain_caption(line, _LINE_CHARACTERS))
