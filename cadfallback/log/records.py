from typing import ClassVar

import msgspec


class Record(msgspec.Struct, frozen=True):
    topic: ClassVar[str]

    key: str
    removed: bool = False
