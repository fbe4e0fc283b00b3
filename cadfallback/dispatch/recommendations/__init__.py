"""Whom a call needs, and which units to send."""
