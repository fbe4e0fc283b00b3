"""The tests and reviews that come round, and the record of each time that one was done."""

from collections.abc import Iterator
from datetime import datetime, time
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Role
from cadfallback.checklists.runs import last_finished
from cadfallback.clock import Instant, date_text, instant_of, local
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.drills.attendance import who_took_part
from cadfallback.drills.drill import Drill, drills_of
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.readiness.records import DoneRecord
from cadfallback.typed_times import typed_date


class Routine(NamedTuple):
    key: str
    title: str
    rule: str
    """The field of the rules that has its days."""
    checklist: str = ""
    drill_kind: str = ""
    covers: tuple[str, ...] = ()
    """The lesser tests that it counts as too."""
    counts_in_drills: bool = False
    """Its checklist is real work even among the drill records. A generator's is make-believe."""


CENTER: Final = Routine(
    "center-test", "Backup center test", "center_days", "BACKUP-TEST", "backup", (), True
)
LOAD: Final = Routine("full-load", "Full load", "load_days", "", "load", (CENTER.key,))
ACTIVATION: Final = Routine(
    "full-activation", "Full activation", "activation_days", "", "full", (CENTER.key, LOAD.key)
)
GENERATOR: Final = Routine("generator", "Generator test", "generator_days", "GENERATOR")
SIRENS: Final = Routine("sirens", "Siren test", "siren_days", "SIRENS")
REVIEW: Final = Routine("review", "Plan review", "review_days", "REVIEW", counts_in_drills=True)
ROUTINES: Final = {one.key: one for one in (CENTER, LOAD, ACTIVATION, GENERATOR, SIRENS, REVIEW)}

LISTS: Final = {
    "roster": "Roster found right",
    "contacts": "Contacts found right",
    "streets": "Street file found right",
}
RECORDABLE: Final = {key: routine.title for key, routine in ROUTINES.items()} | LISTS

_EARLIEST_YEAR: Final = 2000


class RoutineDone(NamedTuple):
    what: str
    at: Instant
    source: str
    shift: str = ""
    remark: str = ""
    record: str = ""
    """The key of its `DoneRecord`, if it was entered by hand."""

    def counts_for(self, routine: Routine) -> bool:
        done = ROUTINES.get(self.what)
        return done is not None and routine.key in (done.key, *done.covers)


def routines_done(context: Context) -> list[RoutineDone]:
    """Lists what was done, the newest first, with only the last finish of each checklist."""
    found = [
        RoutineDone(one.what, one.at, f"Recorded by {one.by}", one.shift, one.remark, one.key)
        for one in context.agency.records.all(DoneRecord)
    ]
    found += (*_checklists(context), *_drills(context.agency))
    return sorted(found, key=lambda one: (one.at, one.what, one.record), reverse=True)


def record_done(
    agency: Agency, what: str, day: str = "", shift: str = "", remark: str = ""
) -> Outcome:
    """Records a test or a review on that day, or else just now."""
    agency.require(Role.SUPERVISOR, "record a test or a review")
    if what not in RECORDABLE:
        raise Refused("which-routine", f"Say what was done: {', '.join(RECORDABLE)}.")
    today = agency.today
    on = typed_date("day that it was done", day, today) or today
    if on > today or on.year < _EARLIEST_YEAR:
        why = "has not come yet" if on > today else "is too long ago"
        raise Refused("impossible-date", f"{date_text(on)} {why}. Give the day that it was done.")
    # At the end of its day, a review follows whatever else happened on that day.
    at = min(agency.log.now(), instant_of(datetime.combine(on, time(23, 59, 59), agency.zone)))
    shift, remark = checked_text("shift", shift), checked_text("remark", remark)
    key, by = agency.log.new_id(), agency.operator
    agency.save(DoneRecord(key, what=what, at=at, shift=shift, remark=remark, by=by))
    return Outcome(f"Record: {RECORDABLE[what]}, {date_text(on)}")


def take_back(agency: Agency, done: RoutineDone) -> Outcome:
    agency.require(Role.SUPERVISOR, "take back a test or a review")
    if not done.record:
        raise Refused(
            "not-a-manual-record", "That comes from a checklist or a drill, and stands with it."
        )
    agency.remove(DoneRecord, done.record)
    day = date_text(local(done.at, agency.zone).date())
    return Outcome(f"Take back: {RECORDABLE.get(done.what, done.what)}, {day}")


def ended_drills(agency: Agency) -> list[Drill]:
    return [drill for drill in drills_of(agency) if drill.ended_at is not None]


def _checklists(context: Context) -> Iterator[RoutineDone]:
    for routine in (one for one in ROUTINES.values() if one.checklist):
        for drill in (False, True) if routine.counts_in_drills else (False,):
            if (at := last_finished(context.on(drill=drill), routine.checklist)) is not None:
                yield RoutineDone(routine.key, at, "Checklist")


def _drills(agency: Agency) -> Iterator[RoutineDone]:
    """Yields the drills that count as tests: not those cut short, or with nobody at them."""
    kinds = {one.drill_kind: key for key, one in ROUTINES.items() if one.drill_kind}
    for drill in ended_drills(agency):
        if drill.named.kind in kinds and not drill.is_cut_short and who_took_part(agency, drill):
            what, shift = kinds[drill.named.kind], drill.named.shift
            yield RoutineDone(what, drill.started_at, "Drill", shift, drill.name)
