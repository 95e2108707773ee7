"""From a path to a plain file that is within the limits, and the kind of content it has."""

import bz2
import codecs
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import IO, Any, Literal

from etaslab.catalog.readers import limits
from etaslab.catalog.readers.encodings import UTF_8, code_page, unicode_encoding
from etaslab.catalog.readers.other_formats import EXPORT, OTHER_SPREADSHEET, refuse_other_binary
from etaslab.errors import InputError

Kind = Literal["r", "xml", "json", "xlsx", "Excel XML", "ISF", "NDK", "Nordic", "SCSN", "text"]

BLOCK_BYTES = 1 << 19
HEAD_BYTES = 1 << 14
MAX_LAYERS = 3
R_SIGNATURE = re.compile(rb"RD[XA][23]\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}")
SCSN_ROW = (
    r"(\d{4}) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?\.\d+)"
    r" +(-?\d\d?) +(\d\d?\.\d\d) *(-?\d{1,3}) +(\d\d?\.\d\d)"
    r" +[A-Z] *(-?\d\.\d+)[ a-z]+(-?\d+\.\d\d)(.*)"  # a count of phases may touch the depth
)
TEXT_SIGNATURES: dict[Kind, str] = {
    "Excel XML": r"\A\s*(<[?!][^>]*>\s*)*<(\w+:)?Workbook\b",
    "ISF": r"(?m)^ *(DATA_TYPE +(BULLETIN|EVENT) +(IMS1|ISF)|Date +Time +Err +RMS +Latitude)",
    "xml": r"(?i)\A\s*<(\?xml|!--|!DOCTYPE (?!html)|(\w+:)?quakeml)",
    "json": r'\A\s*((\[\s*)?\{\s*"|\[\s*\]\s*\Z)',
    "NDK": r"CMT:.*\nCENTROID:",
    "Nordic": r"(?m)^ STAT (SP IPHASW|COM NTLO)|\A(\s*\n)? [ \d]{3}\d [ \d]{3}\d[ F]"
    r"[ \d]{4} [ \d.]{4}.[LRD].{0,57}[1 ]? *(\n|\Z)",
    "SCSN": rf"(?m)^#YYY MM DD .* LONGITUDE +Q +MAG +DEPTH(?s:.*)^{SCSN_ROW}|\A{SCSN_ROW}",
}


def unpack(path: Path, headings: Collection[str], cleanup: ExitStack) -> tuple[Path, Kind]:
    """Return a plain file with the content of `path`, and the kind of that content.

    A pipe, a compressed file or text in a legacy encoding is copied to a temporary file, which
    `cleanup` removes. The `headings` that the user named help to tell the encoding.
    """
    if not path.is_file():
        path = _copy(cleanup.enter_context(path.open("rb")), limits.MAX_BYTES, cleanup)
    packed_size = path.stat().st_size
    limits.check_bytes(packed_size)
    for _ in range(MAX_LAYERS):
        opener = _decompressor(_head(path))
        if opener is None:
            break
        try:
            if opener is _only_member and _is_workbook(path, packed_size):
                return path, "xlsx"
            path = _copy(cleanup.enter_context(opener(path)), packed_size, cleanup)
        except (EOFError, RuntimeError, lzma.LZMAError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"it is compressed, but cut short or damaged ({error})") from error
    kind = _kind(_head(path))
    non_ascii_lines = _scan(path)
    is_8_bit = kind != "r" and unicode_encoding(_head(path)) == UTF_8
    if is_8_bit and (page := code_page(non_ascii_lines, headings)):
        stream = cleanup.enter_context(path.open("rb"))
        path = _copy(codecs.EncodedFile(stream, "utf-8", page, "replace"), packed_size, cleanup)
    return path, kind


def temporary_path(cleanup: ExitStack) -> Path:
    return Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="etaslab-")), "catalog")


def open_text(path: Path) -> IO[str]:
    """Open a file that `unpack` returned as text, with all kinds of line end made alike."""
    return path.open(encoding=unicode_encoding(_head(path)), errors="replace")


def plain_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a format with fixed columns, with no-break spaces made plain."""
    with open_text(path) as text:
        yield from (line.replace("\xa0", " ") for line in text)


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def _scan(path: Path) -> list[bytes]:
    """Check the file against the limits, and return its first lines that are not ASCII."""
    found: list[bytes] = []
    with path.open("rb") as stream:
        for block in _within_limits(stream):
            if not found and not block.isascii():
                lines = (line[:2000] for line in block.splitlines() if not line.isascii())
                found = list(islice(lines, 100))
    return found


def _kind(head: bytes) -> Kind:
    if R_SIGNATURE.match(head):
        return "r"
    refuse_other_binary(head)
    text = head.decode(unicode_encoding(head), errors="replace")
    text = re.sub("\r\n?", "\n", text).replace("\xa0", " ")
    if text[:4096].count("\0") > 2:
        raise InputError(f"it is not text, a workbook, an R file or a compressed catalog; {EXPORT}")
    if re.search(r"(?m)^(BEGIN|DATA_TYPE \w+) +GSE2", text):
        raise InputError("it is a GSE2 bulletin, which is not read; convert it to QuakeML")
    return next((kind for kind, mark in TEXT_SIGNATURES.items() if re.search(mark, text)), "text")


def _is_workbook(path: Path, packed_size: int) -> bool:
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        size = sum(member.file_size for member in archive.infolist())
    limits.check_bytes(size, whole=True)
    limits.check_expansion(size, packed_size)
    return True


def _decompressor(head: bytes) -> Callable[[Path], Any] | None:
    openers: dict[bytes, Callable[[Path], Any]] = {
        b"\x1f\x8b": gzip.open,
        b"BZh": bz2.open,
        b"\xfd7zXZ": lzma.open,
        b"PK\3\4": _only_member,
    }
    return next((opener for magic, opener in openers.items() if head.startswith(magic)), None)


def _only_member(path: Path) -> IO[bytes]:
    with zipfile.ZipFile(path) as archive:
        names = [n for n in archive.namelist() if not (n.endswith("/") or n.startswith("__MACOSX"))]
        if {"[Content_Types].xml", "mimetype"} & set(names):
            raise InputError(OTHER_SPREADSHEET)
        if len(names) != 1:
            raise InputError(f"it is a zip archive of {len(names)} files; unpack the one to read")
        return archive.open(names[0])


def _copy(stream: IO[bytes], packed_size: int, cleanup: ExitStack) -> Path:
    path = temporary_path(cleanup)
    with path.open("wb") as copy:
        for block in _within_limits(stream):
            copy.write(block)
            limits.check_expansion(copy.tell(), packed_size)
    return path


def _within_limits(stream: IO[bytes]) -> Iterator[bytes]:
    """Yield a stream's blocks, and raise an error as soon as it exceeds a limit."""
    block = stream.read(BLOCK_BYTES)
    kind = None if _decompressor(block) else _kind(block[:HEAD_BYTES])
    line_end = b"\n" if b"\n" in block else b"\r"
    size = lines = line_start = 0
    while block:
        if kind in ("text", "ISF", "NDK", "Nordic", "SCSN"):
            if found := block.count(line_end):
                lines += found
                line_start = size + block.rfind(line_end)
            limits.check_events(lines - 1, "lines")
            if size + len(block) - line_start > limits.MAX_LINE_BYTES:
                raise InputError(
                    f"line {lines + 1} is longer than {limits.MAX_LINE_BYTES:,} bytes, the limit"
                )
        size += len(block)
        limits.check_bytes(size, whole=kind in ("r", "json"))
        yield block
        block = stream.read(BLOCK_BYTES)
