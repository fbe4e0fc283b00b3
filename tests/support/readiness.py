"""Asking how ready a position is."""

from msgspec.structs import replace

from cadfallback.agency.rules import readiness_rules
from cadfallback.checks import check_readiness


def checks_at(session, key, heard=None):
    return [one for one in check_readiness(session.context(), heard or {}) if one.key == key]


def check_at(session, key, heard=None):
    (check,) = checks_at(session, key, heard)
    return check


def set_limits(session, **limits):
    session.agency.save(replace(readiness_rules(session.agency), **limits))
