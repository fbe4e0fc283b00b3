"""Calls for another center: agreements, covering, passing calls on, and calling back."""
