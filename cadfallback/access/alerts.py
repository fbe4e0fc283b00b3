"""Telling every position that a sealed code has been used, or that an account is locked."""

from collections.abc import Iterator
from typing import Final

from cadfallback.access.failures import LOCK_MINUTES
from cadfallback.access.lockouts import lockouts
from cadfallback.access.records import CodeKind, Lockout, SealedCode, SealedCodeUse
from cadfallback.clock import DAY_MS, MINUTE_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Severity

_ANNOUNCED_MS: Final = 10 * MINUTE_MS
_SECTION: Final = "Readiness"


def use_text(use: SealedCodeUse) -> str:
    if SealedCode(use.sheet).kind is CodeKind.RECOVERY:
        return f"The recovery key was used at {use.position} to reset {use.name}"
    return f"{use.name} signed in at {use.position} with the emergency code"


def codes_just_used(board: Board, now: Instant) -> Iterator[Alert]:
    """Alerts the other positions to a code's use. Whoever used it has calls to take."""
    here = board.context.position_id.hex()
    for use in _open_uses(board, now):
        if abs(now - use.at) < _ANNOUNCED_MS and here not in use.key:
            key = f"{use.key} {use.at}"
            yield Alert("code-used", key, Severity.DUE, use_text(use), use.at, section=_SECTION)


def codes_to_replace(board: Board, now: Instant) -> Iterator[Alert]:
    working = {sheet.key for sheet in board.rulebook.listed(SealedCode)}
    for use in {use.sheet: use for use in _open_uses(board, now)}.values():
        remedy = (
            "An administrator must replace it"
            if use.sheet in working
            else "That sheet had been replaced, and that position had not heard"
        )
        text = f"{use_text(use)}. {remedy}."
        yield Alert("code-to-replace", use.sheet, Severity.NOTICE, text, use.at, section=_SECTION)


def locked_accounts(board: Board, _: Instant) -> Iterator[Alert]:
    for lock in lockouts(board.context.agency, board.rulebook.listed(Lockout)):
        until = "a supervisor releases the account"
        if not lock.until_released:
            until = board.context.time_text(lock.at + LOCK_MINUTES * MINUTE_MS)
        text = f"{lock.user} is locked out until {until}, after wrong passwords at {lock.position}."
        yield Alert("account-locked", lock.key, Severity.NOTICE, text, lock.at, section=_SECTION)


def _open_uses(board: Board, now: Instant) -> list[SealedCodeUse]:
    """Returns the uses of sheets that still work, and for a day those of a replaced sheet."""
    sheets = board.rulebook.listed(SealedCode)

    def is_open(use: SealedCodeUse) -> bool:
        same = [sheet for sheet in sheets if sheet.kind is SealedCode(use.sheet).kind]
        is_late = all(sheet.at < use.at for sheet in same) and abs(now - use.at) < DAY_MS
        return is_late or any(sheet.key == use.sheet for sheet in same)

    return sorted(filter(is_open, board.rulebook.listed(SealedCodeUse)), key=lambda use: use.at)


def disabled_account(board: Board, _: Instant) -> Iterator[Alert]:
    agency = board.context.agency
    if why := agency.why_restricted:
        text = f"{why}. You can still take calls. Have someone else sign in here."
        yield Alert("account-disabled", agency.operator, Severity.DUE, text)
