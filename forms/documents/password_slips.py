"""Operators' one-time passwords, on slips to cut apart and hand out."""

from collections.abc import Sequence
from typing import Final

from cadfallback.agency.operators import FirstPassword
from cadfallback.agency.passwords import ONE_TIME_DAYS
from forms.engine.document import Form
from forms.engine.layout import (
    BODY,
    BODY_BOLD,
    LARGE_BOLD,
    WIDTH,
    Border,
    FormSection,
    cell,
    field,
    row,
)

_ADVICE: Final = (
    f"This signs you in to CAD Fallback, for when CAD is down. It expires in {ONE_TIME_DAYS} days: "
    "sign in now, choose a password of your own under Set-up, My password, and destroy this slip."
)
_ROOM_TO_CUT: Final = 10


def slips_form(passwords: Sequence[FirstPassword]) -> Form:
    return Form(
        "One-time passwords, to cut apart", "Keep secret", [_slip(one) for one in passwords]
    )


def _slip(one: FirstPassword) -> FormSection:
    who = field(0.4 * WIDTH, "For", one.name or one.user, BODY_BOLD)
    user = field(0.3 * WIDTH, "User name", one.user, LARGE_BOLD)
    password = field(0.3 * WIDTH, "One-time password", one.password, LARGE_BOLD)
    rows = (
        row(who, user, password, border=Border.BOX),
        row(cell(WIDTH, (_ADVICE, BODY)), border=Border.BOX),
    )
    return FormSection("", [*rows, row(least_height=_ROOM_TO_CUT)], is_together=True)
