"""A position's data folder: creating it, opening it, signing in to it, and recovering it.

`creating`, `opening` and `signing_in` each give a `Session`. `screen_lock` signs in to one that is
running, `recovery_key` resets a lost password, and `recovery` replaces a damaged store.
"""
