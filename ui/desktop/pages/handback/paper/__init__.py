"""The Paper section of Hand-back."""
