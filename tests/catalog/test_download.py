import hashlib
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from etaslab import InputError, read_catalog
from etaslab.catalog import fdsn, retries
from etaslab.catalog.download import download_file, verify_checksum

CONTENT = "time,magnitude\n1,3\n"
CHECKSUM = hashlib.sha256(CONTENT.encode()).hexdigest()
QUERY = {"starttime": "2020-01-01", "endtime": "2020-01-02", "minmagnitude": 2.5}
TIMES = [datetime(2020, 1, 1) + timedelta(hours=hour) for hour in range(25)]


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    monkeypatch.setattr(retries, "time", SimpleNamespace(sleep=(waited := []).append))
    return waited


def test_a_file_is_fetched_once(serve, tmp_path):
    asked = []
    url = serve(lambda path, _: asked.append(path) or (200, CONTENT))
    for _ in range(2):
        assert download_file(f"{url}/a", CHECKSUM, tmp_path / "a").read_text() == CONTENT
    assert asked == ["/a"]


@pytest.mark.parametrize(("reply", "message"), [((200, "other"), "checksum"), ((404, ""), "404")])
def test_a_failed_download_leaves_nothing(serve, tmp_path, reply, message):
    with pytest.raises(InputError, match=message):
        download_file(serve(lambda *_: reply), CHECKSUM, tmp_path / "a")
    assert not list(tmp_path.iterdir())


def test_a_local_copy_is_checked_too(tmp_path):
    (tmp_path / "a").write_text(CONTENT)
    verify_checksum(tmp_path / "a", CHECKSUM, "a")
    with pytest.raises(InputError, match="checksum"):
        verify_checksum(tmp_path / "a", "0" * 64, "a")


def service(*, cap=100, refuse_above=100, paging="works", empty=204, times=TIMES):
    """An event service with one event an hour, of which the first is a blast."""

    def answer(path, query):
        if path == "/fdsnws/event/1/version":
            return 200, "1.2.0"
        assert path == "/fdsnws/event/1/query" and query["minmagnitude"] == "2.5"
        if paging == "refused" and "offset" in query:
            return 400, "Error 400: unknown parameter offset"
        start, end = (datetime.fromisoformat(query[name]) for name in ("starttime", "endtime"))
        found = [time for time in times if start <= time <= end]
        if len(found) > refuse_above:
            return 413, "Error 413: too many events"
        first = 0
        if "offset" in query and paging in ("works", "from 0"):
            first = int(query["offset"]) - (paging == "works")
        rows = [
            f"e{time:%d%H}|{time.isoformat()}|3|{'earthquake' if time > TIMES[0] else 'explosion'}"
            for time in found[first:][: min(cap, int(query.get("limit", cap)))]
        ]
        return (
            (200, "\n".join(["#EventID|Time|Magnitude|EventType", *rows])) if rows else (empty, "")
        )

    return answer


@pytest.mark.parametrize(
    "habits",
    [
        {},
        {"cap": 7},
        {"empty": 404},
        {"refuse_above": 9},
        {"paging": "from 0"},
        {"paging": "from 0", "cap": 7},
        {"paging": "ignored"},
        {"paging": "ignored", "cap": 7},
        {"paging": "refused", "cap": 7},
        {"paging": "refused", "refuse_above": 9},
    ],
    ids=str,
)
def test_every_event_arrives_once(serve, tmp_path, habits):
    path = tmp_path / "events.csv"
    assert fdsn.download_events(serve(service(**habits)), QUERY, path, page_size=10) == 25
    catalog = read_catalog(path)
    assert len(catalog) == 24 and catalog.dropped == {"non-earthquake": 1}


@pytest.mark.parametrize(
    ("to_text", "formats"),
    [
        (None, {"text"}),
        ((400, "Error 400: format must be xml"), {"text", None}),
        ((200, "#EventID|Time|Magnitude\ne|2020-01-01T09:00:00|3"), {"text", None}),
    ],
    ids=["offered", "refused", "without the events' types"],
)
def test_text_is_taken_only_where_it_loses_nothing(serve, tmp_path, to_text, formats):
    asked, answer = [], service()

    def by_format(path, query):
        asked.append(query.get("format"))
        return to_text if to_text and "format" in query else answer(path, query)

    assert fdsn.download_events(serve(by_format), QUERY, tmp_path / "a", page_size=10) == 25
    assert set(asked) == formats and (not to_text or asked.count("text") == 1)
    assert read_catalog(tmp_path / "a").dropped == {"non-earthquake": 1}


def test_no_events_give_an_empty_catalog(serve, tmp_path):
    assert fdsn.download_events(serve(lambda *_: (204, "")), QUERY, tmp_path / "a") == 0
    assert len(read_catalog(tmp_path / "a")) == 0


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=12)
@given(
    st.sampled_from(["works", "from 0"]),
    st.sampled_from([7, 100]),
    st.lists(st.sets(st.sampled_from(TIMES), max_size=9), min_size=2, max_size=4),
)
def test_deletions_between_pages_lose_no_other_event(serve, tmp_path, paging, cap, deletions):
    times = list(TIMES)
    answer = service(paging=paging, cap=cap, times=times)

    def answer_then_delete(*request):
        reply, gone = answer(*request), deletions.pop() if deletions else ()
        times[:] = [time for time in times if time not in gone]
        return reply

    fdsn.download_events(serve(answer_then_delete), QUERY, tmp_path / "a", page_size=10)
    fetched = [line.split(",")[0] for line in (tmp_path / "a").read_text().splitlines()]
    assert len(set(fetched)) == len(fetched)
    assert {f"{time.isoformat()}.000000Z" for time in times} <= set(fetched)


@pytest.mark.parametrize(
    "fault",
    [
        None,
        (500, "Oops"),
        (503, ""),
        (200, "#EventID|Time|Magnitude\ne|2020-01-01T09:00:00|3", {"Content-Length": 999}),
        (200, '<?xml version="1.0"?><quakeml><eventParam'),
    ],
    ids=["dropped connection", "500", "503", "cut body", "cut body of the length stated"],
)
@pytest.mark.parametrize("at", [1, 3])
def test_a_passing_fault_costs_one_request(serve, tmp_path, fault, at):
    asked, answer = [], service()

    def falter(path, query):
        asked.append(query.get("offset"))
        return fault if len(asked) == at else answer(path, query)

    assert fdsn.download_events(serve(falter), QUERY, tmp_path / "a", page_size=10) == 25
    assert asked.pop(at) == asked[at - 1] and asked == [None, "10", "19", "25"]


def test_retry_after_is_heeded(serve, tmp_path, waits):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=300), usegmt=True)
    busy, answer = [(503, "", {"Retry-After": later}), (429, "", {"Retry-After": 42})], service()
    url = serve(lambda *request: busy.pop() if busy else answer(*request))
    assert fdsn.download_events(url, QUERY, tmp_path / "a") == 25
    assert waits[0] == 42 and 200 < waits[1] <= 300


def test_a_query_by_eventid_is_sent_as_it_is_and_lists_with_commas(serve, tmp_path):
    asked, reply = [], (200, "#EventID|Time|Magnitude\nab1|2020-01-01T09:00:00|6")
    url = serve(lambda _, query: asked.append(query) or reply)
    query = {"eventid": "ab1", "eventtype": ["earthquake", "other event"]}
    assert fdsn.download_events(url, query, tmp_path / "a") == 1
    assert asked == [{"eventid": "ab1", "eventtype": "earthquake,other event"}]
    assert read_catalog(tmp_path / "a").magnitude.tolist() == [6]


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((400, "Error 400: bad minlatitude"), "HTTP 400.*bad minlatitude"),
        ((404, "Not found"), "no FDSN event service"),
        ((500, "Broken"), "HTTP 500: Broken.*4 times"),
        ((429, "", {"Retry-After": 7200}), "wait 120 minutes"),
        (None, "connection.*broke"),
        ((413, "Too large"), "refuses even"),
        ((200, "<html>Down for repair</html>"), "cannot be read"),
    ],
)
def test_a_failed_query_says_why_and_leaves_nothing(serve, tmp_path, reply, message):
    with pytest.raises(InputError, match=message):
        fdsn.download_events(serve(lambda *_: reply), QUERY, tmp_path / "a")
    assert not list(tmp_path.iterdir())
