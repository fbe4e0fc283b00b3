"""The failures that an operator is told about, as opposed to bugs."""


class Problem(Exception):
    """Something could not be done. The message names the cause and the remedy, in plain words."""


class Refused(Problem):
    """What was asked for is wrong or not allowed. Nothing was changed."""


class StoreFault(Problem):
    """The store could not be read or written. What was being saved is not saved."""
