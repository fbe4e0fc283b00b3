"""Drills: running one, feeding it calls, scoring it, and keeping real calls out of it."""
