"""Checklists as a JSON file, which is also how the templates are kept."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Final

import msgspec

from cadfallback.agency.agency import Agency
from cadfallback.checklists.records import Checklist, ChecklistStep
from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.tables.decoding import decode

FORMAT: Final = 1
MOST_BYTES: Final = 4 << 20

_LIST_FIELDS: Final = tuple(name for name in Checklist.__struct_fields__ if name != "removed")


class _File(msgspec.Struct, forbid_unknown_fields=True):
    format: int
    checklists: list[dict[str, Any]]


def file_of(lists: Iterable[Checklist]) -> bytes:
    """Encodes checklists with a step on each line, so that two editions can be compared."""

    def one(checklist: Checklist) -> str:
        given = {name: value for name in _LIST_FIELDS[:-1] if (value := getattr(checklist, name))}
        heading = "".join(f"  {_json(name)}: {_json(value)},\n" for name, value in given.items())
        steps = ",\n".join(f"    {_json(step)}" for step in checklist.steps)
        return f'{{\n{heading}  "steps": [\n{steps}\n  ]\n}}'

    return f'{{"format": {FORMAT}, "checklists": [{", ".join(map(one, lists))}]}}\n'.encode()


def write_file(agency: Agency, path: Path, lists: list[Checklist], replace: bool = False) -> None:
    def recognize(file: Path) -> RecognizedFile | None:
        return RecognizedFile() if all(one in lists for one in read_file(file)) else None

    position, keys = agency.log.identity.position, [one.key for one in lists]
    kind = "file of checklists"
    output = Output(agency.log.folder, position, path, kind, replace, "checklists", keys, recognize)
    with output.stream() as stream:
        stream.write(file_of(lists))


def read_file(path: Path) -> list[Checklist]:
    with opened_to_read(path) as stream:
        content = stream.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise Refused(
            "file-too-large",
            f"{path.name} is over {MOST_BYTES >> 20} MiB, the limit for checklists.",
        )
    return lists_in(path.name, decode(path.name, content, None)[0])


def lists_in(name: str, text: str) -> list[Checklist]:
    """Decodes checklists. An unknown field is refused, since a misspelled switch would be lost."""
    try:
        whole = json.loads(text, object_pairs_hook=_without_repeats)
        if isinstance(whole, dict) and whole.get("format", FORMAT) != FORMAT:
            raise Refused(
                "newer-format", f"{name} is in a format that this version cannot read. Update it."
            )
        found = msgspec.convert(whole, _File).checklists
        lists = msgspec.convert(found, list[Checklist])
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise Refused(
            "not-checklists",
            f"{name} is not a file of checklists: {error}. Export one to see the format.",
        ) from None
    for one, fields in zip(lists, found, strict=True):
        unknown = [*(fields.keys() - _LIST_FIELDS)]
        unknown += [
            n
            for s in fields.get("steps", ())
            for n in s
            if n not in ChecklistStep.__struct_fields__
        ]
        if unknown:
            raise Refused(
                "unknown-field",
                f"In {name}, {one.key[:40]} has an unknown field, “{unknown[0][:40]}”.",
            )
    return lists


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a field is given twice")
    return fields


def _json(value: object) -> str:
    return json.dumps(msgspec.to_builtins(value), ensure_ascii=False)
