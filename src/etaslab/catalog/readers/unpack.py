"""From a path to a plain file that is within the limits, and the kind of content it has."""

import bz2
import codecs
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any

from etaslab.catalog.readers import limits
from etaslab.catalog.readers.encodings import encoding_of
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.other_formats import EXPORT, SHAPEFILE, refuse_other_binary
from etaslab.errors import InputError

BLOCK_BYTES = 1 << 19
HEAD_BYTES = 1 << 14
MAX_LAYERS = 3
BINARY_SIGNATURES = {
    "R": rb"RD[XA][23]\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}",
    "MATLAB": rb"MATLAB 5",
    "Parquet": rb"PAR1.{0,8}[\0-\x1f]",
    "workbook": rb"\xd0\xcf\x11\xe0",
}
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
SCSN_ROW = (
    r"(\d{4}) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?\.\d+)"
    r" +(-?\d\d?) +(\d\d?\.\d\d) *(-?\d{1,3}) +(\d\d?\.\d\d)"
    r" +[A-Z] *(-?\d\.\d+)[ a-z]+(-?\d+\.\d\d)(.*)"  # a count of phases may touch the depth
)
TEXT_SIGNATURES = {
    "GSE2": r"(?m)^(BEGIN|DATA_TYPE \w+) +GSE2",
    "SCML": r"\A\s*(<[?!][^>]*>\s*)*<seiscomp\b",
    "NLLOC_HYP": r"\A\s*NLLOC \"",
    "CMTSOLUTION": r"(?m)^event name:.*\ntime shift:",
    "HYPODDPHA": r"\A# +\d{4}( +-?[\d.]+){13}\s*\n",
    "Excel XML": r"\A\s*(<[?!][^>]*>\s*)*<(\w+:)?Workbook\b",
    "ISF": r"(?m)^ *(DATA_TYPE +(BULLETIN|EVENT) +(IMS1|ISF)|Date +Time +Err +RMS +Latitude)",
    "xml": r"(?i)\A\s*<(\?xml|!--|!DOCTYPE (?!html)|(\w+:)?quakeml)",
    "json": r'\A\s*((\[\s*)?\{\s*"|\[\s*\]\s*\Z)',
    "NDK": r"CMT:.*\nCENTROID:",
    "Nordic": r"(?m)^ STAT (SP IPHASW|COM NTLO)|\A(\s*\n)? [ \d]{3}\d [ \d]{3}\d[ F]"
    r"[ \d]{4} [ \d.]{4}.[LRD].{0,57}[1 ]? *(\n|\Z)",
    "SCSN": rf"(?m)^#YYY MM DD .* LONGITUDE +Q +MAG +DEPTH(?s:.*)^{SCSN_ROW}|\A{SCSN_ROW}",
}


def unpack(path: Path, options: ReadOptions, cleanup: ExitStack) -> tuple[Path, str]:
    """Return a plain file with the content of `path`, and the kind of that content.

    A pipe, a compressed file or text that is not UTF-8 is copied to a temporary file, which
    `cleanup` removes.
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
                return path, "workbook"
            path = _copy(cleanup.enter_context(opener(path)), packed_size, cleanup)
        except (EOFError, RuntimeError, lzma.LZMAError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"it is compressed, but cut short or damaged ({error})") from error
    head = _head(path)
    kind = next((x for x, mark in BINARY_SIGNATURES.items() if re.match(mark, head)), None)
    if kind is None:
        refuse_other_binary(head)
        headings = [str(name) for name in options.columns.values()]
        encoding = options.encoding or encoding_of(_sample(path, head), headings)
        if encoding != "utf_8":
            stream = cleanup.enter_context(path.open("rb"))
            recoded = codecs.EncodedFile(stream, "utf-8", encoding, "replace")
            path = _copy(recoded, packed_size, cleanup)
        kind = _kind_of_text(path)
    limits.check_bytes(path.stat().st_size, whole=kind in (*BINARY_SIGNATURES, "json"))
    if kind in ("text", "ISF", "NDK", "Nordic", "SCSN"):
        _check_lines(path)
    return path, kind


def temporary_path(cleanup: ExitStack) -> Path:
    return Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="etaslab-")), "catalog")


def open_text(path: Path) -> IO[str]:
    """Open a file that `unpack` returned as text, with all kinds of line end made alike."""
    return path.open(encoding="utf-8-sig", errors="replace")


def plain_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a format with fixed columns, with no-break spaces made plain."""
    with open_text(path) as text:
        yield from (line.replace("\xa0", " ") for line in text)


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        yield from iter(partial(stream.read, BLOCK_BYTES), b"")


def _sample(path: Path, head: bytes) -> bytes:
    """Return a few lines, and the first that are not ASCII; or the start of UTF-16."""
    if b"\0" in head[:100]:
        return head
    block = next((each for each in _blocks(path) if not each.isascii()), b"")
    lines = block.splitlines()[: -1 if len(block) == BLOCK_BYTES else None] or [block]
    return b"\n".join([line for i, line in enumerate(lines) if i < 3 or not line.isascii()][:100])


def _kind_of_text(path: Path) -> str:
    with open_text(path) as stream:
        text = stream.read(HEAD_BYTES).replace("\xa0", " ")
    if text[:4096].count("\0") > 2:
        raise InputError(f"it is not text, a workbook, an R file or a compressed catalog; {EXPORT}")
    return next((kind for kind, mark in TEXT_SIGNATURES.items() if re.search(mark, text)), "text")


def _is_workbook(path: Path, packed_size: int) -> bool:
    with zipfile.ZipFile(path) as archive:
        if WORKBOOK_MEMBERS.isdisjoint(archive.namelist()):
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
        if any(name.lower().endswith(".shp") for name in names):
            raise InputError(SHAPEFILE)
        if len(names) != 1:
            raise InputError(f"it is a zip archive of {len(names)} files; unpack the one to read")
        return archive.open(names[0])


def _copy(stream: IO[bytes], packed_size: int, cleanup: ExitStack) -> Path:
    path = temporary_path(cleanup)
    with path.open("wb") as copy:
        while block := stream.read(BLOCK_BYTES):
            copy.write(block)
            limits.check_bytes(copy.tell())
            limits.check_expansion(copy.tell(), packed_size)
    return path


def _check_lines(path: Path) -> None:
    line_end = b"\n" if b"\n" in next(_blocks(path), b"") else b"\r"
    size = lines = line_start = 0
    for block in _blocks(path):
        if found := block.count(line_end):
            lines += found
            line_start = size + block.rfind(line_end)
        limits.check_events(lines - 1, "lines")
        size += len(block)
        if size - line_start > limits.MAX_LINE_BYTES:
            limit = limits.MAX_LINE_BYTES
            raise InputError(f"line {lines + 1} is longer than {limit:,} bytes, the limit")
