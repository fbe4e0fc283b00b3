"""An open data folder with an operator signed in: creating it, signing in, and recovery."""
