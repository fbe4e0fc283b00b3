"""The open calls and the units, held in memory for the screen."""
