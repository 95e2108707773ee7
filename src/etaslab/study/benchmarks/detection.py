"""What learning the detection costs, in plain fits of the same catalog and in processor time."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

from etaslab.catalog.window import Window, select_window
from etaslab.inference.fitting import fit
from etaslab.models.detection.thinning import thin
from etaslab.models.model import make_model
from etaslab.study.benchmarks import timing
from etaslab.study.benchmarks.temporal import PAPER_THINNING
from etaslab.study.benchmarks.timing import Measurement


def run(settings: Mapping[str, Any]) -> Iterator[Measurement]:
    """Time each fit with a detection model once, since it takes seconds."""
    events = timing.seeded_catalog()
    catalogs = {
        "threshold": thin(events, PAPER_THINNING),
        "blind-time": thin(events, blind_time=120 / 86_400),
    }
    for part, catalog in catalogs.items():
        window = select_window(catalog, 2.5, 0)
        _seconds(select_window(catalog, 4.0, 0), "mle", detection=part)  # loads the kernels
        for method in ("mle", "exact"):
            plain = min(_seconds(window, method) for _ in range(2))
            for note, triggers in {"": True, ", without lost triggers": False}.items():
                own = _seconds(window, method, detection=part, unrecorded_triggers=triggers)
                yield Measurement(f"{method} fit, {part}{note}", own / plain, "plain fits", 15, own)


def _seconds(window: Window, method: str, **settings: Any) -> float:
    began = time.process_time()
    fit(window, make_model("etas", **settings), method)
    return time.process_time() - began
