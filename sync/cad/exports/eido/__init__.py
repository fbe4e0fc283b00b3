"""Calls as NENA Emergency Incident Data Objects (NENA-STA-021.1b)."""
