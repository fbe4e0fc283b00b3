"""Entries from a revoked position or without the needed role, for an administrator to rule on."""
