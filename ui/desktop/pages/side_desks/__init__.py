"""The Desks tab, with a file for each section, and what the desks add to a call's menus."""
