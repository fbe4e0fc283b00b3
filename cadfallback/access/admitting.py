"""What the open store has to say about someone whose secret was right, and what it records."""

from contextlib import suppress
from enum import StrEnum
from typing import Final, NamedTuple, NoReturn
from weakref import WeakKeyDictionary

from cadfallback.access.door import Door, Proof
from cadfallback.access.expiry import begin_grace, expired_text, name_to_work_under
from cadfallback.access.failures import count_failure, end_run, read_tally
from cadfallback.access.lockouts import forget_lapsed_locks, is_locked, take_in_failures
from cadfallback.access.records import Sheet, SheetUsed
from cadfallback.access.sheets import announce_use, use_key
from cadfallback.agency.agency import Agency
from cadfallback.agency.people import EMERGENCY_SUFFIX, Operator
from cadfallback.clock import HOUR_MS, Instant
from cadfallback.errors import Problem, Refused, StoreFault
from cadfallback.station import Station

_SCRIPT_ANNOUNCED_EVERY_MS: Final = HOUR_MS


class Way(StrEnum):
    """How someone came in, in the audit's words."""

    WINDOW = "in the window"
    LOCK_SCREEN = "at the lock screen"
    TERMINAL = "at a terminal"
    SCRIPT = "from a script"
    """Audited only after a failure, or with the emergency code: one may run every minute."""


class _SignIn(NamedTuple):
    operator: str
    sheet: str
    way: Way
    at: Instant


_unrecorded: Final[WeakKeyDictionary[Station, list[_SignIn]]] = WeakKeyDictionary()
"""Those that a full or read-only disk has not taken yet."""


def admit(station: Station, door: Door, proof: Proof, way: Way) -> None:
    """Makes the station theirs, or refuses. A store that cannot be used keeps nobody out."""
    operator = proof.operator
    has_failed = proof.operator in read_tally(station.folder).runs
    with suppress(StoreFault):
        take_in_failures(station.agency, station.folder)
        if proof.sheet:
            refuse_if_replaced(station, proof)
        else:
            refuse_if_barred(station, door, proof.operator)
            operator = name_to_work_under(station.agency, proof.operator)
    end_run(station.folder, proof.operator)
    if operator != proof.operator and way in (Way.TERMINAL, Way.SCRIPT):
        text = f"{expired_text(station.agency, proof.operator)} The window still takes calls."
        _refuse(station, f"{proof.operator}, with an expired password", Refused(text))
    station.agency.hand_to(operator)
    with suppress(Problem):
        if way is not Way.SCRIPT or has_failed or _is_unannounced(station, proof):
            entry = _SignIn(operator, proof.sheet, way, station.log.now())
            _unrecorded.setdefault(station, []).append(entry)
            record_sign_ins(station)
        if not proof.sheet:
            forget_lapsed_locks(station.agency)
        begin_grace(station.agency)
        if way is Way.WINDOW:
            # An earlier version, or a full disk, may have left it behind the store.
            station.update_key_file()


def record_sign_ins(station: Station) -> None:
    """Those that are not on record yet. If the disk still fails, they go on waiting."""
    waiting = _unrecorded.get(station, [])
    while waiting:
        _record(station, waiting[0])
        del waiting[0]


def refuse_if_barred(station: Station, door: Door, user: str) -> None:
    agency = station.agency
    if (operator := agency.entry(Operator, user)) and operator.disabled:
        refusal = Refused("This account is disabled. Ask an administrator.")
        _refuse(station, f"{user}, while disabled", refusal)
    if is_locked(agency, station.folder, user):
        _refuse(station, f"{user}, while locked", door.locked_out())


def _refuse(station: Station, who: str, refusal: Refused) -> NoReturn:
    count_failure(station.folder, who, station.log.now(), is_account=False)
    take_in_failures(station.agency, station.folder)
    raise refusal


def refuse_if_replaced(station: Station, proof: Proof) -> None:
    """Not while the key file cannot be written, since the new sheet does not work until it is."""
    sheet = station.agency.records.get(Sheet, proof.sheet)
    if sheet is None or not sheet.removed:
        return
    try:
        station.update_key_file()
    except Problem:
        return
    raise Refused(f"That {sheet.seal.words} has been replaced. Use the newer sheet.")


def _is_unannounced(station: Station, proof: Proof) -> bool:
    if not proof.sheet:
        return False
    agency = station.agency
    last = agency.entry(SheetUsed, use_key(agency, proof.sheet, _typed_name(proof.operator)))
    return last is None or abs(agency.log.now() - last.at) >= _SCRIPT_ANNOUNCED_EVERY_MS


def _record(station: Station, entry: _SignIn) -> None:
    agency = Agency(station.log, station.agency.records, entry.operator)
    with agency.log.act():
        if entry.sheet:
            announce_use(agency, entry.sheet, _typed_name(entry.operator))
        sheet = f", with sheet {Sheet(entry.sheet).number}" if entry.sheet else ""
        agency.audit("sign-in", f"{entry.way}{sheet}", drill=False, at=entry.at)


def _typed_name(operator: str) -> str:
    return operator.removesuffix(EMERGENCY_SUFFIX)
