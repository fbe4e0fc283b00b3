"""Reads a typed dispatch command and runs it. The window and `run` share this."""
