"""The files that people ask for, and what each may be written over."""
