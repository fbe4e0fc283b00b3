"""Previewing and importing a file, for the pages that take one."""
