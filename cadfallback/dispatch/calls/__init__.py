"""The operations on a call that has been sent."""
