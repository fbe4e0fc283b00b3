"""Handing the calls back to CAD."""
