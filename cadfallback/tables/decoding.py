"""From a file's bytes to its text."""

import codecs
import re
from typing import Final

from cadfallback.errors import Refused

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN: Final = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
_OTHER_SCRIPTS: Final = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_STRAY_BYTES: Final = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}
_SAMPLE_BYTES = 1 << 20

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}")
_ODD_IN_A_WORD = re.compile(r"(?<=[a-z])[^\x00-\x7fß-öø-ÿœš’”–—…°®™\xa0]|\ufffd")
_DASH_IN_A_WORD = re.compile(r"[a-z][–—][a-z]")


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note of any encoding that had to be assumed."""
    notes: list[str] = []
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(data):
        text = _decode_as(name, data, known)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text, assumed = _decode_legacy(name, data)
            notes.append(
                f"The file is not plain UTF-8, so it was read as {assumed}. "
                "If accented letters look wrong, name its encoding with --encoding."
            )
    # DOS programs end a file with Ctrl-Z, and some pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    _check_is_text(name, text)
    return text, notes


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:4096].rstrip(b"\x00")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) / 4 or min(even, odd) > len(sample) / 8:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_as(name: str, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise Refused(
            "bad-encoding",
            f"{name}, row {row}: the text is not valid {encoding}. "
            "Save the file again as CSV UTF-8, or name its encoding with --encoding.",
        ) from None
    except (LookupError, ValueError):
        raise Refused(
            "no-such-encoding",
            f"{name} cannot be read as '{encoding}', which is not a text encoding. "
            "Give a name such as utf-8, utf-16 or cp1252.",
        ) from None


def _decode_legacy(name: str, data: bytes) -> tuple[str, str]:
    _check_is_text(name, data[:_SAMPLE_BYTES].decode("latin-1").rstrip("\x1a\x00"))
    if _is_mostly_utf8(data):
        text = data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
        return text, "UTF-8 with some Windows-1252"
    codec = _other_script(data) or _western_code_page(data)
    return _decode_as(name, data, codec), _WESTERN.get(codec, codec)


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether text from two programs was pasted together."""
    text = data[:_SAMPLE_BYTES].decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return valid >= invalid


def _other_script(data: bytes) -> str | None:
    # A detector goes astray on a few accents among English, so it is asked only about
    # files that have whole words outside ASCII.
    sample = data[:_SAMPLE_BYTES]
    if not _FOREIGN_WORD.search(sample):
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1252", *_OTHER_SCRIPTS]).best()
    return best.encoding if best else None


def _western_code_page(data: bytes) -> str:
    """Windows-1252, unless another turns its stray symbols into letters."""
    sample = data[:_SAMPLE_BYTES]
    from_old_mac = b"\r" in sample and b"\n" not in sample

    def oddness(codec: str) -> int:
        text = sample.decode(codec, "replace")
        dashes = len(_DASH_IN_A_WORD.findall(text)) if from_old_mac else 0
        return len(_ODD_IN_A_WORD.findall(text)) + dashes

    best = min(_WESTERN, key=oddness)
    return best if oddness(best) * 4 < oddness("cp1252") else "cp1252"


def _check_is_text(name: str, text: str) -> None:
    sample = text[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(sample)) * 50 > len(sample):
        raise Refused(
            "not-text",
            f"{name} is neither text nor a spreadsheet. Save the table as CSV or XLSX, "
            "or name its encoding with --encoding.",
        )
