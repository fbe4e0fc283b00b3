"""Where everything goes on the wall display."""

from collections.abc import Iterator
from datetime import tzinfo
from typing import Final, NamedTuple

from cadfallback.clock import local
from cadfallback.situation import report
from cadfallback.situation.summary import Situation
from ui.desktop.pages.wall.items import CENTER, RIGHT, Box, Item, width_of
from ui.desktop.pages.wall.panels import Panels
from ui.desktop.widgets.drill_mark import DRILL_MARK
from ui.desktop.widgets.theme import AMBER, GRAY, INK, RED, VIOLET, Colors

_GAP: Final = 8
_BAND: Final = 40


class Arrangement(NamedTuple):
    items: list[Item]
    """In the order of painting."""
    map_box: Box | None


def arranged(
    situation: Situation, zone: tzinfo, colors: Colors, screen: Box, *, has_map: bool
) -> Arrangement:
    head, body = screen.inset(_GAP + 2, 4).cut_top(60, 4)
    items = list(_head(head, situation, zone, colors))
    for text, fill in _bands(situation, zone):
        is_long = width_of(text, 26, True) > body.width
        band, body = body.cut_top(_BAND + 20 * is_long, _GAP)
        items.append(Item(band, text, 22 if is_long else 26, INK, True, CENTER, fill, is_long))
    foot, body = body.cut_bottom(32, 4)
    items += _positions(foot, situation, colors)
    panels = Panels(situation, colors)
    left, body = body.cut_left(body.width * 0.32, _GAP)
    right, middle = body.cut_right(body.width * 0.36, _GAP)
    incidents, under = middle.cut_top(panels.incidents_height(middle.height * 0.58), _GAP)
    calls, waits = left.cut_top(panels.calls_height, _GAP) if has_map else (left, under)
    items += (*panels.calls(calls), *panels.waits(waits))
    items += (*panels.incidents(incidents), *panels.units(right))
    return Arrangement(items, under if has_map else None)


def _head(box: Box, situation: Situation, zone: tzinfo, colors: Colors) -> Iterator[Item]:
    """Yields the agency and the clock. Its seconds stop if the program does."""
    clock, box = box.cut_right(width_of("00:00:00", 50, True), 20)
    yield Item(clock, f"{local(situation.at, zone):%H:%M:%S}", 50, colors.text, True, RIGHT)
    is_stale, as_of = bool(situation.freshness.reasons), report.as_of_text(situation, zone)
    cell, box = box.cut_right(width_of(as_of, 22, is_stale), 20)
    yield Item(cell, as_of, 22, colors.danger if is_stale else colors.quiet, is_stale, RIGHT)
    state = report.state_text(situation)
    pill, box = box.cut_left(width_of(state, 24, True) + 28, 16)
    fill = VIOLET if situation.drill else GRAY if situation.outage_since is None else AMBER
    yield Item(pill.inset(0, 9), state, 24, INK, True, CENTER, fill)
    yield Item(box, situation.agency, 28, colors.text, bold=True)


def _bands(situation: Situation, zone: tzinfo) -> list[tuple[str, str]]:
    drill = (report.REAL_OUTAGE, RED) if situation.has_real_outage else (DRILL_MARK, VIOLET)
    bands = (
        drill if situation.drill else ("", ""),
        (report.stale_text(situation, zone), AMBER),
        ("  ·  ".join(f"▲ {text}" for text in situation.emergencies), RED),
    )
    return [band for band in bands if band[0]]


def _positions(box: Box, situation: Situation, colors: Colors) -> Iterator[Item]:
    """Yields the positions: each that is silent, and then all that are in touch."""
    contacts, now = situation.contacts, situation.at
    lost = [one for one in contacts if not one.is_in_touch and one.heard_at is not None]
    heard = ", ".join(one.position.code for one in contacts if one.is_in_touch)
    never = ", ".join(o.position.code for o in contacts if not o.is_in_touch and o not in lost)
    silent = ", ".join(f"{one.position.code} {report.contact_text(one, now)}" for one in lost)
    parts = [
        (f"Position {situation.position}", colors.quiet),
        (heard and f"● In touch: {heard}", colors.good),
        (silent and f"▲ {silent}", colors.danger),
        (never and f"○ Never heard: {never}", colors.quiet),
    ]
    for text, color in parts:
        if text and box.width > 0:
            cell, box = box.cut_left(min(width_of(text, 21), box.width), 28)
            yield Item(cell, text, 21, color)
