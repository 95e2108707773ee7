"""Saying what a file seems to be, and what to do, when it is of no format that is read."""

import re

from etaslab.errors import InputError

EXPORT = "export its table of events as CSV"
SHAPEFILE = f"it is a shapefile; open it in a map program, and {EXPORT} or GeoJSON"
OTHER_ARCHIVE = "it is a 7z, RAR, zstd or tar archive; unpack the file to read"
BY_FIRST_BYTES = {
    rb"\x89HDF|CDF[\1\2]": "it is a NetCDF or HDF5 file, as a stored fit is. `etaslab check`, "
    f"`score` and `forecast` take a fit; if it is a catalog, {EXPORT}",
    rb"%PDF-": "it is a PDF document; ask the agency for the same events as CSV or QuakeML",
    rb"\{\\rtf": "it is a rich text document; save it as plain text",
    rb"MATLAB 7": "it is a MATLAB file of version 7.3; save it with -v7",
    rb"SQLite format": f"it is an SQLite database or a GeoPackage; {EXPORT}",
    rb"\0\0\x27\x0a": SHAPEFILE,
    rb"\x93NUMPY|\x80[\2-\5]": f"it is a NumPy array or a Python pickle; {EXPORT}",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": OTHER_ARCHIVE,
    rb"\d{6}[DRQM][ \0].{12,50}\0|MS\x03": "it holds seismograms (miniSEED), not earthquakes",
    rb"\x89PNG|\xff\xd8\xff": "it is a picture, not a list of earthquakes",
}
BY_XML_ROOT = {
    "kml": "it is a map in KML, not QuakeML; download the events as CSV or QuakeML",
    "fdsnstationxml": "it lists stations (StationXML), not earthquakes; ask the event service",
    "html": "it is a web page; if it shows a table, open it in a spreadsheet and save it as CSV",
}


def refuse_other_binary(head: bytes) -> None:
    for signature, message in BY_FIRST_BYTES.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(message)


def other_xml(root: str) -> InputError:
    unknown = f"it is XML with the root <{root}>, not QuakeML; convert it to QuakeML or CSV"
    return InputError(BY_XML_ROOT.get(root, unknown))


def other_text(lines: list[str]) -> InputError | None:
    """Return the error for a text that could not be read, if it is of a known kind."""
    lines = [line for line in lines if line.strip()]
    if re.match(r"(?i)\s*<(!DOCTYPE html|html|head|meta|table)", "".join(lines[:20])):
        return other_xml("html")
    touching = r"^[A-Z]?\d{15}|\d\.\d+-\d+[ .]| \d+-\d\d\.\d\d | \d+\.\d{3,}\.\d"
    touching += r"|^\d{6}(\d\d)? [ \d]{3}\d[ \d]{3}\.\d\d[ \d]{3}[ NS-][ \d]\d\.\d\d"  # Hypo71
    spaced = [line for line in lines if not re.search("[,;|\t]", line)]
    if sum(bool(re.search(touching, line)) for line in spaced) > len(lines) / 2:
        return InputError(
            "it seems to be a table of fixed columns whose numbers touch, as Hypo71 and JMA "
            "write; download the events as CSV or QuakeML, or split the columns in a spreadsheet"
        )
    return None
