import re
from queue import Queue

import numpy as np

import etaslab
from etaslab import progress


def test_the_time_left_follows_the_rate_of_the_work_done(monkeypatch):
    clock, lines = [0.0], []
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    pace = progress.Pace(lines.append, later=1000)
    for clock[0], done in (1, 10), (20, 90), (80, 300), (240, 800):
        pace("working", done)
    assert lines == [f"working; about {left} left" for left in ("2 min", "3 min", "2 min", "24 s")]


def test_a_log_repeats_its_latest_line_through_a_long_step(monkeypatch):
    lines = Queue()
    with progress.logged(lines.put) as log:
        log("quick")
    assert lines.empty()
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LOG_LINES", 0.001)
    with progress.logged(lines.put) as log:
        log("slow")
        written = (lines.get(timeout=60) for _ in range(10_000))
        assert all(any(line.endswith("s] slow") for line in written) for _ in range(2))


def test_every_stage_of_a_fit_gives_the_time_left():
    truth, lines = {"mu": 1, "K": 0.5, "alpha": 1.5, "c": 0.1, "p": 1.3}, []
    events = etaslab.simulate(truth, 0, 100, np.random.default_rng(0), m0=2.5, m_max=6)
    etaslab.fit(etaslab.select_window(events, 2.5), ess=50, progress=lines.append)
    assert {line.split()[0].strip(":,") for line in lines} == {"maximising", "learning", "sampling"}
    assert all(re.search(r"; about \d+ \w+ left$", line) for line in lines)
