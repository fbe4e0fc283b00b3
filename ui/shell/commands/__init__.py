"""The shell's commands, by subject."""
