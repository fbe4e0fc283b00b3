"""Refusing a unit's or a call's name where a command takes a site, a cause or a person."""

import re
from typing import Final

from cadfallback.agency.entries import unit_name
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.units.names import leading_unit
from cadfallback.errors import Refused

_KINDS: Final = (
    "ENGINE|ENG|MEDIC|MED|AMBULANCE|AMB|LADDER|TRUCK|TOWER|RESCUE|SQUAD|TANKER|TENDER|BRUSH"
    "|BATTALION|CAR|UNIT|PATROL"
)
# E31, 3A14, MEDIC2. Not E911, which is a cause or a place.
_LIKE_A_UNIT: Final = re.compile(rf"(?!E911$)(?:\d{{0,2}}[A-Z]{{1,2}}|{_KINDS})\d{{1,4}}[A-Z]?")
_LIKE_A_CALL: Final = re.compile(r"LAST|(?:[A-Z0-9]+-\d{6}-)?(?!911$)\d{1,4}|[A-Z0-9]+-0\d\d+")


def unit_named(context: Context, typed: str, *, or_shaped: bool = True) -> str:
    """Gives the name if the text is a unit on the roster, or is shaped like one. Else a blank."""
    for name in (unit_name(typed), bare := unit_name(typed.replace("-", ""))):
        if name and (unit := context.find_unit(name)):
            return unit.name
    is_shaped = _LIKE_A_UNIT.fullmatch(bare) and not _LIKE_A_CALL.fullmatch(unit_name(typed))
    # Only after the shape is known: by its first letter alone, `Station 1` would be unit S1.
    return (leading_unit(context, typed)[0] or bare) if or_shaped and is_shaped else ""


def refuse_unit_or_call(
    context: Context,
    typed: str,
    wanted: str,
    example: str,
    *,
    for_unit: str = "",
    for_call: str = "",
) -> None:
    """Refuses text that names a unit or a call, and not the `wanted` thing.

    `for_unit` and `for_call` say what was more likely meant, with `{}` for the name.
    """
    if is_call := bool(_LIKE_A_CALL.fullmatch(number := typed.strip().upper())):
        is_call = context.find_unit(number) is None
    name = number if is_call else unit_named(context, typed)
    if name:
        what, advice = ("a call", for_call) if is_call else ("a unit", for_unit)
        said = f"{name} reads as {what}, not {wanted}.", advice.format(name), example
        raise Refused("mistaken-name", " ".join(filter(None, said)))
