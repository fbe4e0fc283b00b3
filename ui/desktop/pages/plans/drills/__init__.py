"""The Drills section of Plans."""
