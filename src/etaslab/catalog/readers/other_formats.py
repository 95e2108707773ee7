"""Saying what a file seems to be, and what to do, when it is of no format that is read."""

import re

from etaslab.errors import InputError

OTHER_SPREADSHEET = "it is a spreadsheet of a kind that is not read; save it as .xlsx or CSV"
EXPORT = "export its table of events as CSV"
OTHER_ARCHIVE = "it is a 7z, RAR, zstd or tar archive; unpack the file to read"
BY_FIRST_BYTES = {
    rb"\xd0\xcf\x11\xe0": OTHER_SPREADSHEET,
    rb"\x89HDF|CDF[\1\2]": "it is a NetCDF or HDF5 file, as a stored fit is. `etaslab check`, "
    f"`score` and `forecast` take a fit; if it is a catalog, {EXPORT}",
    rb"%PDF-": "it is a PDF document; ask the agency for the same events as CSV or QuakeML",
    rb"\{\\rtf": "it is a rich text document; save it as plain text",
    rb"MATLAB [57]": f"it is a MATLAB file; {EXPORT}",
    rb"PAR1.{0,8}[\0-\x1f]": f"it is a Parquet file; {EXPORT}, or pass a DataFrame to read_catalog",
    rb"SQLite format": f"it is an SQLite database or a GeoPackage; {EXPORT}",
    rb"\0\0\x27\x0a": f"it is a shapefile; {EXPORT} or GeoJSON",
    rb"\x93NUMPY|\x80[\2-\5]": f"it is a NumPy array or a Python pickle; {EXPORT}",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": OTHER_ARCHIVE,
    rb"\d{6}[DRQM][ \0].{12,50}\0|MS\x03": "it holds seismograms (miniSEED), not earthquakes",
    rb"\x89PNG|\xff\xd8\xff": "it is a picture, not a list of earthquakes",
}
BY_XML_ROOT = {
    "kml": "it is a map in KML, not QuakeML; download the events as CSV or QuakeML",
    "fdsnstationxml": "it lists stations (StationXML), not earthquakes; ask the event service",
    "seiscomp": "it is SeisComP's XML; convert it to QuakeML, as ObsPy can",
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
    spaced = [line for line in lines if not re.search("[,;|\t]", line)]
    if sum(bool(re.search(touching, line)) for line in spaced) > len(lines) / 2:
        return InputError(
            "it seems to be a table of fixed columns whose numbers touch, as Hypo71 and JMA "
            "write; download the events as CSV or QuakeML, or split the columns in a spreadsheet"
        )
    return None
