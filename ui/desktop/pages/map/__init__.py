"""The map, drawn from the agency's own street files."""
