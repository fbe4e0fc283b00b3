"""The `cadfallback` command."""
