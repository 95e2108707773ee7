"""Telling a text's encoding."""

import codecs
import re
from collections.abc import Collection

from etaslab.catalog.readers import vocabulary

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
UTF_8 = "utf-8-sig"
# GBK, Shift-JIS, Big5 and Korean, each with the smaller set that holds its everyday characters.
EAST_ASIAN = {"gb18030": "gb2312", "cp932": "iso2022_jp", "cp950": "big5", "cp949": "euc_kr"}
ALPHABETIC = ("cp1252", "cp1254", "cp1251", "cp1253")


def unicode_encoding(head: bytes) -> str:
    """Return the encoding that a byte-order mark or the pattern of zero bytes shows, or UTF-8."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4 > head[1 - offset :: 2].count(0):
            return encoding
    return UTF_8


def code_page(lines: list[bytes], expected: Collection[str]) -> str | None:
    """Return the legacy encoding of non-ASCII lines, or None if they are UTF-8 or it is unclear.

    It is the one that turns them into known words or the `expected` headings, or else into everyday
    East Asian text. Otherwise it does not matter: all write numbers and separators alike.
    """
    content = b"\n".join(lines)
    as_utf_8 = content.decode(errors="replace")
    if 10 * as_utf_8.count("\ufffd") <= sum(not char.isascii() for char in as_utf_8):
        return None
    known = vocabulary.KNOWN_WORDS | set(map(vocabulary.simplify, expected)) - {""}
    texts = {page: content.decode(page, "replace") for page in (*EAST_ASIAN, *ALPHABETIC)}
    scores = {
        page: (_count_known(text, known), _everyday_share(text, EAST_ASIAN.get(page)))
        for page, text in texts.items()
    }
    # In a tie, an East Asian page would swallow the letter after a sign, as in (°W).
    best = max((*ALPHABETIC, *EAST_ASIAN), key=scores.__getitem__)
    return best if scores[best] > (0, 0.8) else None


def _count_known(text: str, known: Collection[str]) -> int:
    cells = {*re.split(r'[\n\t,;|"]', text), *re.split(r"[\s\d,;|]+", text)}
    words = {vocabulary.simplify(c) for c in cells if not c.isascii() and "\ufffd" not in c}
    return sum(word in known for word in words if len(word) > 1)


def _everyday_share(text: str, everyday: str | None) -> float:
    """Return the share of non-ASCII characters that belong to the character set `everyday`."""
    if everyday is None:
        return 0.0
    # Only runs count, since an accented letter and its neighbour can pass for one character.
    in_runs = "".join(re.findall(r"[^\x00-\x7f]{2,}", text))
    common = in_runs.encode(everyday, "ignore").decode(everyday)
    return len(common) / max(1, sum(not char.isascii() for char in text))
