"""How many inputs a property test tries."""

import os


def examples(usual):
    """Scales a count of examples: `EXAMPLES_TIMES=50` makes it a longer search."""
    return usual * int(os.environ.get("EXAMPLES_TIMES", "1"))
