"""The window and the shell command, which wire the rest together."""
