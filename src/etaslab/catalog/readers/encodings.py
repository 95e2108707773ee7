"""Telling a text's encoding."""

import re
from collections.abc import Collection

import charset_normalizer

from etaslab.catalog.readers.vocabulary import KNOWN_WORDS, simplify

UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
LEGACY = ["cp1252", "cp1254", "cp1251", "cp1253", "gb18030", "cp932", "cp950", "cp949"]


def encoding_of(sample: bytes, headings: Collection[str]) -> str:
    """A table has few words to judge by, so those that we expect in it decide before the rest."""
    known = {word for word in KNOWN_WORDS | set(map(simplify, headings)) if len(word) > 1}

    def score(encoding: str) -> tuple[bool, int, bool, bool]:
        text = sample.decode(encoding, "replace")
        cells = {*re.split(r'[\r\n\t,;|"<>]', text), *re.split(r"[\s\d,;|]+", text)}
        n_known = sum(
            simplify(cell) in known for cell in cells if "\0" not in cell and not cell.isascii()
        )
        is_utf_8 = encoding == "utf_8" and not re.search("[\0\ufffd]", text)
        # A separator can be the second byte of an East Asian character, or pass for one.
        widths = {line.count("|") for line in text.splitlines()} - {0}
        # A lone sign, as in (°W) or m³, would swallow the letter after it.
        is_lone = encoding == "cp1252" and not re.search(
            rb"[\x80-\xff][@-~]?[\x80-\xff]|\0", sample
        )
        return is_utf_8, n_known, b"|" in sample and len(widths) == 1, is_lone

    matches = charset_normalizer.from_bytes(sample, threshold=9, cp_isolation=UNICODE + LEGACY)
    return max([x for each in matches for x in each.could_be_from_charset] + ["utf_8"], key=score)
