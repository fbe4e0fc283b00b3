"""Connects widgets to the core: operations, signals, background jobs and printing."""
