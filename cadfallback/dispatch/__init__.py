"""Calls, units, and the commands that change them."""
