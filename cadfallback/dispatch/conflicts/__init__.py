"""What positions did apart that a person has to settle, and the ways to settle it."""
