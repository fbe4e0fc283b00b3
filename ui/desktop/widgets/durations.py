"""Running times, short enough for a column."""

from cadfallback.clock import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, Instant


def running_time(since: Instant | None, now: Instant) -> str:
    """Gives the time since a start as `4:10`, `2h05` or `3d04h`.

    A start in the future comes from a wrong clock, and is shown as that.
    """
    if since is None:
        return "–"
    if since - now > MINUTE_MS:
        return "clock?"
    passed = max(0, now - since)
    if passed < HOUR_MS:
        return f"{passed // MINUTE_MS}:{passed % MINUTE_MS // SECOND_MS:02d}"
    if passed < DAY_MS:
        return f"{passed // HOUR_MS}h{passed % HOUR_MS // MINUTE_MS:02d}"
    days, hours = divmod(passed // HOUR_MS, 24)
    return f"{days}d{hours:02d}h" if days < 100 else f"{days}d"
