"""A question from which a key leads to a related one."""

from collections.abc import Callable, Mapping

from ui.desktop.console.prompts import Question


class KeyedQuestion(Question):
    keys: Mapping[str, Callable[[], object]]
    """What Alt with a letter does while the answer is being typed."""
