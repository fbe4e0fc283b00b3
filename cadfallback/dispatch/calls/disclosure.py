"""Checks and audits the reading of closed calls, and records leaving the store in the clear."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Final

from cadfallback.agency.people import Role
from cadfallback.clock import HOUR_MS, Instant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.derived.call_table import ALL_TIME
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Refused
from cadfallback.progress import Progress

_MOST_LISTED_MATCHES: Final = 1000
_NAMING_NO_CALL: Final = frozenset({"NEW", "EMER"})
_ONLY_ADDING: Final = _NAMING_NO_CALL | {"NOTE", "PRI"}
"""The commands that take a call, or add to one and replace nothing."""


def within_access(context: Context, verb: str, run: Callable[[], Outcome]) -> Outcome:
    """Carries out a command, inside its act, as far as the operator's account allows.

    Someone who is shut out may add to any call, and change only those that they took. Warnings
    tell of hazards, broadcasts and other calls, and so they get none.
    """
    if not (why := context.agency.why_restricted):
        return run()
    try:
        call = run().call
    except Refused as refusal:
        if verb in _NAMING_NO_CALL or refusal.code == "shut-out":
            raise
        # The reason may describe the calls that a number could mean.
        raise Refused(
            "shut-out", f"{why}, so you are not told why that failed. NEW takes a call."
        ) from None
    if verb not in _ONLY_ADDING and not (call and call.taken_by == context.agency.operator):
        context.agency.refuse_if_restricted(f"use {verb} here")
    return Outcome(f"Sent {call.number}" if call else "Sent", call, f"{why}.")


def calls_found(context: Context, words: str, most: int) -> list[Call]:
    """Lists the newest calls that have all of the words."""
    context.agency.refuse_if_restricted("read the records")
    return context.calls.search(context.drill, words, most)


def require_exporter(context: Context) -> None:
    context.agency.require(Role.SUPERVISOR, "export records")


def list_calls(
    context: Context, where: str, words: str | None = None
) -> tuple[Iterable[Call], str]:
    """Audits a listing, and gives its calls in order of receipt with a remark on any left out.

    With `words` it is the newest calls that have them all. A list of every call is as good as an
    export, and takes the same role.
    """
    record_listing(context, where, is_search=words is not None)
    if words is not None:
        return reversed(context.calls.search(context.drill, words, _MOST_LISTED_MATCHES)), ""
    if context.agency.has_role(Role.SUPERVISOR):
        return context.calls.every(context.drill), ""
    on_the_board = sorted(context.calls.open(context.drill), key=lambda call: call.received_at)
    return on_the_board, "Only open calls are listed. It takes the supervisor role to list all."


@contextmanager
def calls_for_export(
    context: Context,
    detail: str,
    progress: Progress,
    span: range = ALL_TIME,
    activations: Sequence[str] = (),
) -> Iterator[Iterator[Call]]:
    """Yields the calls of the span or the activations, as of one moment, while dispatch goes on."""
    require_exporter(context)
    context.agency.audit("export", detail, drill=context.drill)

    def counted(total: int) -> Iterator[Call]:
        for done, call in enumerate(context.calls.every(context.drill, span, activations)):
            progress(done, max(total, done + 1))
            yield call

    with context.reading():
        yield counted(context.calls.count(context.drill, span))


def record_printing(context: Context, what: str) -> None:
    context.agency.audit_if_able("print", what, drill=context.drill)


def record_viewing(context: Context, call: Call) -> bool:
    """Audits the viewing of a call, and says whether that could be saved."""
    return context.agency.audit_if_able("view", call.number, drill=context.drill)


def record_listing(context: Context, where: str, *, is_search: bool = False) -> bool:
    """Audits a listing, with one entry for all that it shows.

    A search's words are left out: they may be a caller's.
    """
    return context.agency.audit_if_able(
        "search" if is_search else "list", where, drill=context.drill
    )


class ViewAudit:
    """Audits what one view shows of closed calls, once an hour for each operator and subject.

    Showing something only notes it. `record` audits it, once it has been in view long enough.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self.subject: str | None = None
        """The id of the call in view, or the words of the search, or None for nothing to audit."""
        self._write: Callable[[], bool]
        self._recorded: dict[tuple[str, str], Instant] = {}

    def show_call(self, call: Call | None) -> None:
        if call is None or call.is_open:
            self.subject = None
        else:
            self.subject, self._write = call.id, partial(record_viewing, self._context, call)

    def show_list(self, where: str, words: str = "") -> None:
        """Notes a list or a search. One that only adds words to an audited search is the same."""
        words = words.strip()
        if not (self.subject and words.startswith(self.subject) and not self.is_due()):
            self.subject = words
        self._write = partial(record_listing, self._context, where, is_search=bool(words))

    def is_due(self) -> bool:
        """Says whether what is in view has yet to be audited for this operator this hour."""
        now, operator = self._context.now(), self._context.agency.operator
        self._recorded = {k: at for k, at in self._recorded.items() if 0 <= now - at < HOUR_MS}
        return self.subject is not None and (operator, self.subject) not in self._recorded

    def record(self) -> bool:
        """Audits what is in view if that is due, and returns False if it could not be saved."""
        if self.subject is not None and self.is_due():
            if not self._write():
                return False
            self._recorded[self._context.agency.operator, self.subject] = self._context.now()
        return True
