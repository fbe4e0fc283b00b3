"""Locking the window, and changing operator."""
