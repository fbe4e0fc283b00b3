"""Signed events, the encrypted store that holds them, and its keys."""
