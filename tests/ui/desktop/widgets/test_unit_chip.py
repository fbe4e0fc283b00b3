"""A unit's chip says its state without color, and is green only when it is known to be free."""

from itertools import product

import pytest
from PySide6.QtGui import QColor, QImage, QPainter, QRawFont

from cadfallback.agency.entries import RosterUnit
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units.duty import report_duty
from ui.desktop.widgets import theme
from ui.desktop.widgets.unit_chip import (
    ALERT_SIGN,
    Chip,
    UnitState,
    UrgentTag,
    chip_height,
    chip_width,
    paint_chip,
    trip_chip,
    unit_chip,
)


def picture(chip, width=None):
    image = QImage(width or chip_width(chip.name), chip_height(), QImage.Format.Format_RGB32)
    image.fill(QColor(theme.theme().colors.panel))
    with QPainter(image) as painter:
        paint_chip(painter, image.rect(), chip)
    return image


def test_each_state_has_a_sign_of_its_own_in_the_font_that_we_ship():
    signs = [ALERT_SIGN, *(state.sign for state in UnitState)]
    assert len(set(signs)) == len(signs)
    font = QRawFont.fromFont(theme.theme().pill)
    assert font.familyName() == theme.SANS
    assert all(font.supportsCharacter(ord(sign)) for sign in signs if sign)


@pytest.mark.parametrize("name", theme.PALETTES)
def test_only_a_unit_known_to_be_free_is_green(qapp, name):
    theme.apply_theme(qapp, name, 100)

    def is_green(state):
        image = picture(Chip("E1", state))
        return image.pixelColor(image.width() // 2, 0).name() == theme.theme().colors.good

    assert list(filter(is_green, UnitState)) == [UnitState.FREE, UnitState.POSTED]


def test_a_chip_follows_its_unit_through_a_call(session):
    context = session.context(False)
    report_duty(context, ["M1"], UnitStatus.AVAILABLE, assumed=["M1"])
    assert unit_chip(context.unit("M1")).state is UnitState.ASSUMED
    for line, state in (("BUSY M1", UnitState.BUSY), ("ON M1", UnitState.FREE)):
        carry_out(context, line)
        assert unit_chip(context.unit("M1")).state is state
    call = carry_out(context, "NEW 1 Myth St; FALL").call
    for line, state in (
        (f"D {call.number} M1", UnitState.DISPATCHED),
        ("ER M1", UnitState.ENROUTE),
        ("STAGE M1", UnitState.STAGED),
        ("AR M1", UnitState.ON_SCENE),
        ("PT M1", UnitState.WITH_PATIENT),
        ("TR M1; General", UnitState.TRANSPORTING),
        ("AR M1", UnitState.AT_DESTINATION),
    ):
        carry_out(context, line)
        unit = context.unit("M1")
        assert unit_chip(unit) == trip_chip(unit.trips[0].assignment) == Chip("M1", state)


def test_a_unit_that_is_moved_up_has_a_sign_until_it_is_home(session):
    context = session.context(False)
    session.agency.save(RosterUnit("E1", kind="engine", station="1"))
    session.agency.save(RosterUnit("E2", kind="engine", station="2"))
    for line, sign in (("ON E1", ""), ("POST E1; 2", "↑"), ("HOME E1", "")):
        carry_out(context, line)
        assert unit_chip(context.unit("E1")).sign == sign


def test_what_is_only_due_leaves_a_unit_its_color_and_only_the_urgent_is_red():
    def colors(tag):
        image = picture(Chip("M1", UnitState.TRANSPORTING, tag))
        points = product(range(image.width()), range(image.height()))
        return {image.pixelColor(x, y).name() for x, y in points}

    fill, red = UnitState.TRANSPORTING.fill, theme.theme().colors.danger
    assert colors("check") & {fill, theme.AMBER, red} == {fill, theme.AMBER}
    assert colors(UrgentTag("no PAR")) & {fill, theme.AMBER, red} == {red}


def test_names_cut_short_keep_the_end_that_tells_them_apart():
    one, other = (Chip(f"MEDIC102-{end}", UnitState.ON_SCENE) for end in "AB")
    assert picture(one, 60) != picture(other, 60)
