"""Numbers and long text in sentences."""


def counted(number: int, noun: str, plural: str = "") -> str:
    """`1 call`, `1,800 calls`."""
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
