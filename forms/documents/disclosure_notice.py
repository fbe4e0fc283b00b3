"""The written notice that a partner gets when the law compels us to disclose one of its calls."""

from typing import Final

from cadfallback.dispatch.model.call import Call
from cadfallback.partners.records import PartnerNotice
from forms.engine.document import Form, Letterhead, dated, drill_banners
from forms.engine.layout import BODY, BODY_BOLD, WIDTH, Border, FormSection, cell, field, row

TITLE: Final = "Notice of a disclosure"

_PEN_HEIGHT: Final = 40
_STATEMENT: Final = (
    "We answered the call below on your behalf, and the law has compelled us to disclose our "
    "record of it. This is the written notice that our agreement calls for."
)


def disclosure_form(
    notice: PartnerNotice, call: Call, partner: str, letterhead: Letterhead
) -> Form:
    agency, zone = letterhead.agency, letterhead.zone
    half, third = WIDTH / 2, WIDTH / 3
    parties = field(half, "To", partner, BODY_BOLD), field(half, "From", agency, BODY_BOLD)
    lines = [
        [
            field(half, "Our number", call.number, BODY_BOLD),
            field(half, "Received", dated(call.known_received_at, zone) or "Not known"),
        ],
        [field(half, "Type", call.card.type), field(half, "Location", call.card.location)],
        [field(WIDTH, "To whom it was disclosed, and what compelled it", notice.text)],
        [field(half, "Recorded", dated(notice.at, zone)), field(half, "By", notice.by)],
    ]
    signing = field(2 * third, "Signature", ""), field(third, "Date", "")
    sections = [
        FormSection("", [row(*parties, border=Border.BOX)]),
        FormSection("", [row(cell(WIDTH, (_STATEMENT, BODY)))]),
        FormSection("The call", [row(*cells, border=Border.BOX) for cells in lines]),
        FormSection("", [row(*signing, border=Border.BOX, least_height=_PEN_HEIGHT)]),
    ]
    return Form(TITLE, call.number, sections, drill_banners(call.drill, "A REAL NOTICE"))
