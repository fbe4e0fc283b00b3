"""Declares what this folder adds to the product."""

from typing import Final

from cadfallback.access.alerts import (
    codes_just_used,
    codes_to_replace,
    disabled_account,
    locked_accounts,
)
from cadfallback.access.checks import access_checks
from cadfallback.access.records import AccessRules, Lockout, SealedCode, SealedCodeUse, SecureRoom
from cadfallback.agency.viewers import ViewerPassword
from cadfallback.dispatch.declarations.feature import Feature

ACCESS: Final = Feature(
    records=[AccessRules, Lockout, SecureRoom, SealedCode, SealedCodeUse, ViewerPassword],
    alerts={
        175: disabled_account,
        340: codes_just_used,
        450: codes_to_replace,
        460: locked_accounts,
    },
    checks={220: access_checks},
)
