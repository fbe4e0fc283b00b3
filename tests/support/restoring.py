"""Restoring a backup onto a new laptop in one step, as the shell and the window do in two."""

from cadfallback.access.authenticator import VerifiedSignIn
from cadfallback.agency.people import operator_key
from sync.backup.restoring import restore_for, unlock_backup


def restore_anew(data, path, user, password, **options):
    verified = VerifiedSignIn(unlock_backup(path, user, password), operator_key(user))
    return restore_for(data, path, verified, **options)
