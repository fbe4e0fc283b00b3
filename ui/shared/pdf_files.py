"""Saving a printed form as a PDF file, for the window and the shell."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple

from cadfallback.agency.agency import Audited
from cadfallback.clock import SECOND_MS, iso
from cadfallback.dispatch.context import Context
from cadfallback.errors import StoreFault
from cadfallback.files import read_small
from cadfallback.log.event import time_key
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.session.recovery.loss import loss_of
from cadfallback.session.session import Session

_LARGEST_BYTES: Final = 64 << 20
_LAYING_OUT_MS: Final = 10 * SECOND_MS


class _Series(NamedTuple):
    """A form whose latest edition supersedes the earlier ones, although their names differ."""

    kind: str
    has_drills: bool = False


_SERIES: Final = {
    "snapshot": _Series("snapshot", has_drills=True),
    "shift-report": _Series("shift report", has_drills=True),
    "go-kit": _Series("go-kit"),
    "emergency-code": _Series("emergency code sheet"),
    "recovery-key": _Series("recovery key sheet"),
}
# The store cannot make these again, or makes the next with other numbers.
_UNIQUE: Final = ("blanks", "passwords", "card")


def pdf_output(
    session: Session, drill: bool, form: str, name: str, path: Path, *, replace: bool
) -> Output:
    """`form` is the usual stem of its file's name, and `name` is what the audit calls it."""
    series = _SERIES.get(form)
    kind = series.kind if series else name
    drill = drill and (series is None or series.has_drills)
    output = Output(
        session.folder,
        session.log.identity.position,
        path,
        f"drill {kind}" if drill and "drill" not in kind else kind,
        replace,
    )
    if form.startswith(_UNIQUE):
        output.is_noted = False
        return output
    output.recognize = partial(_recognize, session.context(drill), form, kind)
    # A report from a store that has since been lost may have calls that never came back.
    with suppress(StoreFault):
        if series is None and (loss := loss_of(session)):
            output.kind += f" from the store begun {iso(loss.at, session.agency.zone)}"
    return output


def _recognize(context: Context, form: str, kind: str, path: Path) -> RecognizedFile | None:
    """Knows a PDF from before notes were kept, by its heading and the audit of its printing."""
    from forms.engine.pages import front_of

    front = front_of(read_small(path, _LARGEST_BYTES))
    if front is None or front.creator != "CAD Fallback":
        return None
    has_title = form.partition("-")[0] in front.title.casefold()
    if not has_title or ("DRILL" in front.text.partition("\n")[0]) != context.drill:
        return None
    keys = time_key(front.made_at - _LAYING_OUT_MS), time_key(front.made_at + SECOND_MS)
    is_ours = any(
        isinstance(event.change, Audited)
        and event.change.action == "print"
        and re.match(rf"{re.escape(kind)}\b", event.change.detail)
        and event.writer.startswith(context.position_id)
        for event in context.journal.filed(context.drill, Audited.filed_under, *keys)
    )
    return RecognizedFile() if is_ours else None
