"""Cards that are still being typed, and sending them."""
