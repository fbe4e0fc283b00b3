"""The `name=value` parts after a semicolon."""

from collections.abc import Collection

from cadfallback.errors import Refused


def text_and_options(typed: str, names: Collection[str]) -> tuple[str, dict[str, str]]:
    """The parts that are not options are the text, with their semicolons."""
    texts, options = [], {}
    for part in typed.split(";"):
        name, is_pair, value = part.partition("=")
        if is_pair and name.strip().lower() in names:
            options[name.strip().lower()] = value.strip()
        else:
            texts.append(part)
    return ";".join(texts).strip("; "), options


def only_options(typed: str, names: Collection[str]) -> dict[str, str]:
    text, options = text_and_options(typed, names)
    if text:
        known = ", ".join(f"{name}=" for name in names)
        raise Refused(
            "unknown-option",
            f"'{text[:40]}' is not understood. Use {known} with semicolons between.",
        )
    return options
