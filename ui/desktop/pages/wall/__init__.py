"""The wall display for an emergency operations center."""
