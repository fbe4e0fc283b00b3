"""The sheets that let people sign in: the sealed codes, and one-time passwords to hand out."""

from collections.abc import Sequence
from typing import Final

from cadfallback.access.records import CodeKind
from cadfallback.access.sealed_codes import NewSealedCode
from cadfallback.agency.operators import FirstPassword
from cadfallback.agency.passwords import ONE_TIME_DAYS
from forms.engine.document import Form
from forms.engine.layout import (
    BODY,
    BODY_BOLD,
    LARGE_BOLD,
    WIDTH,
    Align,
    Border,
    FormSection,
    cell,
    field,
    row,
)
from forms.engine.text_lines import Style

_CODE: Final = Style(23, bold=True)
_STEP: Final = Style(12)
_NUMBER_WIDTH: Final = 22
_AS_TYPED: Final = "Dashes and capitals do not matter. The letter O is taken as 0, and I or L as 1."
_PURPOSES: Final = {
    CodeKind.EMERGENCY: "Calls must be taken, and nobody here can sign in.",
    CodeKind.RECOVERY: "An administrator cannot sign in, and nobody else can reset the account.",
}
_STEPS: Final = {
    CodeKind.EMERGENCY: (
        "Open CAD Fallback on any of the agency's laptops. It needs no network.",
        "At the sign-in window or the locked screen, choose “Use the emergency code”.",
        "Type your own name, and the code above. Press Enter.",
        "Take the call: type where and what, then Ctrl+Enter. F1 shows the rest.",
        "Afterwards, tell an administrator, and sign below.",
    ),
    CodeKind.RECOVERY: (
        "If calls are waiting, use the emergency code first. It is in another envelope.",
        "At the sign-in window or the locked screen, choose “Use the recovery key”.",
        "Type the key above, the administrator's user name, and a new password twice.",
        "Press Enter. That administrator is signed in, and no longer locked or disabled.",
        "In Set-up, under Getting in, replace this key. Sign below.",
    ),
}
_LIMITS: Final = {
    CodeKind.EMERGENCY: "It lets anyone take and dispatch calls, and see callers' details. It "
    "allows no exports and no set-up. Keep it where the night shift can reach it, but not in a "
    "laptop's bag.",
    CodeKind.RECOVERY: "Whoever holds it can take over an administrator's account. Keep it in a "
    "safe, apart from the laptops, the backups and the emergency code.",
}
_UNTIL: Final = (
    "Every position is told when it is used. It works until an administrator replaces it; then "
    "shred this sheet. This is the only copy, and CAD Fallback cannot show it again."
)
_TO_SIGN: Final = {"Name": 0.4, "Date and time": 0.25, "Why": 0.35}

_SLIP_ADVICE: Final = (
    f"This signs you in to CAD Fallback, for when CAD is down. It expires in {ONE_TIME_DAYS} days: "
    "sign in now, choose a password of your own under Set-up, My password, and destroy this slip."
)
_ROOM_TO_CUT: Final = 10


def sealed_sheet_form(new: NewSealedCode) -> Form:
    kind = new.sheet.kind
    code = cell(WIDTH, (" ", BODY), (new.code, _CODE), (_AS_TYPED, BODY), align=Align.CENTER)
    steps = [
        row(
            cell(_NUMBER_WIDTH, (str(number), LARGE_BOLD)),
            cell(WIDTH - _NUMBER_WIDTH, (step, _STEP)),
            least_height=26,
        )
        for number, step in enumerate(_STEPS[kind], start=1)
    ]
    to_sign = [field(WIDTH * share, label, " ") for label, share in _TO_SIGN.items()]
    sections = [
        FormSection(
            "Use it when", [row(cell(WIDTH, (_PURPOSES[kind], LARGE_BOLD)), least_height=26)]
        ),
        FormSection(f"The {kind.words}", [row(code, border=Border.BOX, least_height=72)]),
        FormSection("What to do", steps),
        FormSection(
            "Keeping it", [row(cell(WIDTH, (text, BODY))) for text in (_LIMITS[kind], _UNTIL)]
        ),
        FormSection("Opened by", [row(*to_sign, border=Border.BOX, least_height=36)] * 3),
    ]
    banner = f"{kind.words.upper()}  •  KEEP SEALED"
    return Form(kind.words.capitalize(), f"Sheet {new.sheet.number}", sections, [banner])


def password_slips_form(passwords: Sequence[FirstPassword]) -> Form:
    return Form(
        "One-time passwords, to cut apart", "Keep secret", [_slip(one) for one in passwords]
    )


def _slip(one: FirstPassword) -> FormSection:
    who = field(0.4 * WIDTH, "For", one.name or one.user, BODY_BOLD)
    user = field(0.3 * WIDTH, "User name", one.user, LARGE_BOLD)
    password = field(0.3 * WIDTH, "One-time password", one.password, LARGE_BOLD)
    rows = (
        row(who, user, password, border=Border.BOX),
        row(cell(WIDTH, (_SLIP_ADVICE, BODY)), border=Border.BOX),
    )
    return FormSection("", [*rows, row(least_height=_ROOM_TO_CUT)], is_together=True)
