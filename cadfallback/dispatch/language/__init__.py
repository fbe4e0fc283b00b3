"""Reads the parts of a typed command: its words, options and call numbers."""
