"""Small files that unpack to more than a laptop has, and large ones that take no disk."""

import struct
import zlib

MIB = 1 << 20

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def deflated(content):
    """Compresses a stretch that stands alone, so that a gigabyte is made by repeating one."""
    packer = zlib.compressobj(wbits=-15)
    return packer.compress(content) + packer.flush(zlib.Z_FULL_FLUSH)


def member(name, content=b"", spaces_mib=0, stated=None):
    """Makes a member: its content, then spaces.

    One that lies has the checksum of what it admits.
    """
    content = content.encode() if isinstance(content, str) else content
    packed = deflated(content) + deflated(b" " * MIB) * spaces_mib + b"\x03\x00"
    size = len(content) + spaces_mib * MIB if stated is None else stated
    return name.encode(), 8, packed, size, zlib.crc32(content[:size])


def archive(*members):
    body, directory = [], []
    place = 0
    for name, method, packed, size, checksum in members:
        facts = struct.pack(
            "<5H3I2H", 20, 0, method, 0, 33, checksum, len(packed), size, len(name), 0
        )
        directory.append(b"PK\1\2\x14\0" + facts + struct.pack("<3H2I", 0, 0, 0, 0, place) + name)
        body.append(b"PK\3\4" + facts + name + packed)
        place += len(body[-1])
    listing, count = b"".join(directory), len(members)
    end = struct.pack("<4H2IH", 0, 0, count, count, len(listing), place, 0)
    return b"".join(body) + listing + b"PK\5\6" + end


def xlsx(rows, strings="<si><t>Unit</t></si>", before="", counts="", **padding):
    relation = f'<Relationship Id="%s" Type="{_RELATIONS}/%s" Target="%s"/>'
    relations = "<Relationships>%s</Relationships>"
    shared = f'<sst xmlns="{_MAIN}" {counts}>{strings}' + ("" if padding else "</sst>")
    if padding.get("stated"):
        padding["stated"] = len(shared)
    return archive(
        member("[Content_Types].xml", "<Types/>"),
        member("_rels/.rels", relations % (relation % ("b", "officeDocument", "xl/workbook.xml"))),
        member(
            "xl/workbook.xml",
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}"><sheets>'
            '<sheet name="Units" sheetId="1" r:id="s"/></sheets></workbook>',
        ),
        member(
            "xl/_rels/workbook.xml.rels",
            relations % (relation % ("s", "worksheet", "worksheets/sheet1.xml")),
        ),
        member("xl/sharedStrings.xml", shared, **padding),
        member(
            "xl/worksheets/sheet1.xml",
            f'<worksheet xmlns="{_MAIN}">{before}<sheetData>{rows}</sheetData></worksheet>',
        ),
    )


def xls(*places):
    """Writes Excel 97's format, with a number at each row and column."""

    def record(kind, content=b""):
        return struct.pack("<2H", kind, len(content)) + content

    def start(part):
        return record(0x809, struct.pack("<2H12x", 0x600, part))

    def heading(sheet_at):
        return start(5) + record(0x85, struct.pack("<IH2B", sheet_at, 0, 1, 0) + b"S") + record(10)

    numbers = b"".join(record(0x203, struct.pack("<3Hd", *place, 0, 7)) for place in places)
    book = (heading(len(heading(0))) + start(16) + numbers + record(10)).ljust(4096, b"\0")

    def entry(name, kind, child, first, size):
        title = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sH2B3i36xiQ", title, len(title), kind, 1, -1, -1, child, first, size)

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x10i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entries = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(book))
    return (
        header.ljust(512, b"\xff") + sectors.ljust(512, b"\xff") + entries.ljust(512, b"\0") + book
    )


def pdf(spaces_mib):
    """Writes a PDF whose one page is that much blank."""
    packed = b"\x78\x9c" + deflated(b" " * MIB) * spaces_mib + b"\x03\x00"
    return (
        b"%%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents 4 0 R>>endobj\n"
        b"4 0 obj<</Filter/FlateDecode/Length %d>>stream\n%s\nendstream endobj\n"
        b"trailer<</Root 1 0 R>>\n%%%%EOF\n" % (len(packed), packed)
    )


def sparse(path, start, size):
    with path.open("wb") as stream:
        stream.write(start)
        stream.truncate(size)
    return path
