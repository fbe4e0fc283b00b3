"""The failures that an operator is told about, as opposed to bugs."""


class Problem(Exception):
    """Something could not be done. The message names the cause and the remedy, in plain words."""

    code = "failed"
    """It names the cause, so that code and tests need not depend on the message's words."""


class Refused(Problem):
    """What was asked for is wrong or not allowed. Nothing was changed."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class StoreFault(Problem):
    """The store could not be read or written. What was being saved is not saved."""
