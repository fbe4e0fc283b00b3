"""What to tell someone about a file before it is replayed or reconciled."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import tzinfo

from cadfallback.clock import local
from cadfallback.wording import counted
from sync.cad.sources.calls import Oddity, Source


def extent_text(source: Source, zone: tzinfo) -> str:
    ends = (*source.calls[:1], *source.calls[-1:])
    times = [f"{local(call.received_at, zone):%m/%d/%Y %H:%M}" for call in ends]
    span = f", from {times[0]} to {times[-1]}" if times else ""
    return f"{counted(len(source.calls), 'call')}{span}."


def replay_remarks(
    source: Source, priorities: Mapping[str, int], examples: int | None
) -> list[str]:
    """Lists the assumptions, and the oddities by kind, each with that many examples or with all."""
    lines = list(source.notes)
    if unmapped := unmapped_priorities(source, priorities):
        counts = ", ".join(f"{text} ({count:,})" for text, count in unmapped.most_common(12))
        lines.append(
            f"These priorities of the file are kept as text and not mapped to ours: {counts}. "
            "Those calls take the priority of their type, or 2."
        )
    return [*lines, *oddity_remarks(source, examples)]


def oddity_remarks(source: Source, examples: int | None) -> list[str]:
    lines = []
    by_kind: dict[str, list[Oddity]] = defaultdict(list)
    for oddity in source.oddities:
        by_kind[oddity.kind].append(oddity)
    for kind, oddities in by_kind.items():
        lines.append(f"Kept as it is: {kind} ({len(oddities):,})")
        lines += [f"    row {oddity.row}: {oddity.text}" for oddity in oddities[:examples]]
    return lines


def unmapped_priorities(source: Source, priorities: Mapping[str, int]) -> Counter[str]:
    """Counts the calls of each priority in the file that has no level of ours."""
    mapped = {text.casefold() for text in priorities}
    texts = (call.card.source_priority for call in source.calls if not call.card.priority)
    return Counter(text for text in texts if text and text.casefold() not in mapped)
