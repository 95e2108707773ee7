"""QuakeML, read one event at a time."""

from pathlib import Path
from xml.etree.ElementTree import Element

import pandas as pd

from etaslab.catalog.readers import limits
from etaslab.catalog.readers.xml_stream import stream_elements, tag_name

COLUMNS = [
    *("event_id", "event_type", "status", "time", "longitude", "latitude", "depth (m)"),
    *("magnitude", "magnitude_type"),
]


def read_quakeml(path: Path) -> pd.DataFrame:
    """Return each event's preferred origin and magnitude, or its first if none is preferred."""
    rows = []
    for *_, element in stream_elements(path, "quakeml", depth=2):
        if tag_name(element) == "event":
            rows.append(_row(element))
            limits.check_events(len(rows))
    return pd.DataFrame(rows, columns=COLUMNS)


def _row(event: Element) -> tuple[str | None, ...]:
    namespace = event.tag[: -len("event")]

    def text(element: Element | None, *tags: str) -> str | None:
        for tag in tags:
            element = None if element is None else element.find(namespace + tag)
        return None if element is None else (element.text or "").strip() or None

    def preferred(tag: str) -> Element | None:
        wanted, offered = text(event, f"preferred{tag.title()}ID"), event.findall(namespace + tag)
        return min(offered, key=lambda e: e.get("publicID", "").strip() != wanted, default=None)

    origin, magnitude = preferred("origin"), preferred("magnitude")
    return (
        event.get("publicID"),
        text(event, "type"),
        text(origin, "evaluationStatus"),
        *(text(origin, tag, "value") for tag in ("time", "longitude", "latitude", "depth")),
        text(magnitude, "mag", "value"),
        text(magnitude, "type"),
    )
