"""The core of CAD Fallback: the log and the rules, with no Qt, sockets or printing."""

__version__ = "0.1.0"
