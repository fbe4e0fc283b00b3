"""Counting the store's work, which unlike its time is the same on any machine."""


def steps_of(store, work):
    """Counts the instructions that SQLite runs for it."""
    steps = []
    store.connection.set_progress_handler(lambda: steps.append(1), 1)
    try:
        work()
    finally:
        store.connection.set_progress_handler(None, 0)
    return len(steps)
