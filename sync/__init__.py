"""Records leaving or entering a position."""
