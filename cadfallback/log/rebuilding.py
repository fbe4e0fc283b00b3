"""Derives the tables again after an update or a fault, while calls go on being taken.

Nothing is cleared. What the board needs is derived first, and then each subject in place, going
back from the newest event. So call numbers, search and exports work throughout, and any process
can go on from where another stopped.
"""

from collections.abc import Iterable
from functools import partial
from typing import Final

from cadfallback.log.event import Subject
from cadfallback.log.log import Log
from cadfallback.log.steps import in_steps
from cadfallback.progress import Progress, no_progress

_DERIVATION: Final = "derivation"
_EVENTS_AT_A_TIME: Final = 500
_MOST_UNREAD_AT_START: Final = 2000
# A history is read before the lock is taken if it has this many events, as a unit's soon does.
_SLOW_TO_READ: Final = 400


def start_rebuilding_unless_derived_by(log: Log, derivation: int) -> None:
    """Starts a rebuild if the tables were made by rules other than this version's."""
    if log.fact(_DERIVATION) != derivation:
        _start(log)
        log.set_fact(_DERIVATION, derivation)


def finish_rebuilding(log: Log, progress: Progress = no_progress) -> None:
    """Does what is left of a rebuild, if one has been started."""
    total = log.journal.last_arrival
    while left := log.journal.rebuilding_up_to:
        progress(max(0, total - left), total)
        _go_back(log, left)


def rebuild(log: Log, progress: Progress = no_progress) -> None:
    """Derives every table afresh, and removes whatever no event accounts for."""
    journal = log.journal
    with journal.reading():
        false = list(journal.false_entries())
        strays = {one for table in log.tables for one in table.subjects()}
        strays.difference_update(journal.subjects())
    in_steps(log, false, lambda entry: journal.unlist(*entry))
    _rederive(log, sorted(strays | {subject for subject, _ in false}))
    _start(log)
    finish_rebuilding(log, progress)


def _start(log: Log) -> None:
    journal = log.journal
    with log.transaction():
        journal.rebuilding_up_to = last = journal.last_arrival
        # This version may understand what the one before only kept.
        trust, unread = journal.about_trust(), journal.unread(_MOST_UNREAD_AT_START)
        newly_read = journal.reindex([*unread, *journal.about_accounts() - trust])
    if trust != journal.about_trust():
        log.review_held()
    with journal.reading():
        needed = [subject for table in log.tables for subject in table.needed_first()]
    _rederive(log, dict.fromkeys([*needed, *newly_read]))
    _go_back(log, last)


def _go_back(log: Log, last: int) -> None:
    """Indexes the events up to `last`, and derives each subject whose first event is among them."""
    journal, first = log.journal, max(1, last - _EVENTS_AT_A_TIME + 1)
    with log.step():
        starts = journal.reindex(range(first, last + 1))
    _rederive(log, [subject for subject, start in starts.items() if start >= first])
    if first == 1:
        log.review_held()
    with log.step():
        # A repair may have started again meanwhile.
        if journal.rebuilding_up_to == last:
            journal.rebuilding_up_to = first - 1


def _rederive(log: Log, subjects: Iterable[Subject]) -> None:
    quick, one = [], partial(_rederive_one, log)
    for subject in subjects:
        if log.journal.has_more_about(subject, _SLOW_TO_READ):
            log.journal.history(subject)
            in_steps(log, [subject], one)
        else:
            quick.append(subject)
    in_steps(log, quick, one)


def _rederive_one(log: Log, subject: Subject) -> None:
    if log.table_for(subject).rederive(subject):
        log.journal.note_rederived()
