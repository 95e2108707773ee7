"""Querying an FDSN event web service (fdsnws-event 1.2)."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, date, datetime, timedelta
from http import HTTPStatus
from pathlib import Path
from typing import Any

import pandas as pd
import requests
from urllib3.exceptions import MaxRetryError

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import dates_from_days, parse_instant
from etaslab.catalog.download import TIMEOUT_SECONDS, check_url
from etaslab.catalog.read import read_catalog
from etaslab.catalog.readers import limits
from etaslab.catalog.readers.unpack import temporary_path
from etaslab.catalog.retries import T, TransientError, with_retries
from etaslab.catalog.write import catalog_table
from etaslab.errors import InputError
from etaslab.files import PathLike
from etaslab.tables import write_table

PAGE_SIZE = 10_000
MIN_PAGE_SIZE = 100
MAX_SPLITS = 30
MAX_GAPS = 50
TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
UNKNOWN_FORMAT_STATUSES = (400, 406, 415, 422, 501)
RESERVED_NAMES = ("limit", "offset", "orderby", "nodata")
LONG_NAMES = {"start": "starttime", "end": "endtime"}


class _SpanTooLarge(Exception):
    """The service will not return all the events of this span of time in one query."""


def download_events(
    service: str,
    query: Mapping[str, Any] | Sequence[Mapping[str, Any]],
    path: PathLike,
    *,
    page_size: int = PAGE_SIZE,
) -> int:
    """Write all events that match `query` to a CSV for `read_catalog`, and return their number.

    Spans of time are asked for as text, which can be a thousand times smaller than QuakeML. If a
    service has no text, or one that does not tell blasts from earthquakes, its default is used.

    Args:
        service: The service's host, as in `https://host`, or the address of its `query` method.
        query: Parameters by their FDSN names, such as `minmagnitude`, with a `starttime` or an
            `eventid`. A list is sent with commas. The events of several queries are joined.
    """
    pages = []
    n_rows = 0
    with requests.Session() as session:
        for each in [query] if isinstance(query, Mapping) else query:
            parameters = _parameters(each)
            span = None if "eventid" in parameters else _take_span(parameters)
            client = _Client(session, _query_url(service), parameters, page_size)
            for page in client.pages(*span) if span else [client.whole_reply()]:
                pages.append(page)
                n_rows += len(page)
                limits.check_events(n_rows)
    events = pd.concat(pages) if pages else pd.DataFrame(columns=["time", "magnitude"])
    if len(events):  # pages overlap, and so do the halves of a span
        events = events[~pd.Index(_identities(events)).duplicated(keep="last")]
    write_table(events, path)
    return len(events)


def _parameters(query: Mapping[str, Any]) -> dict[str, Any]:
    parameters = {LONG_NAMES.get(k, k): v for k, v in query.items() if v is not None}
    for name in RESERVED_NAMES:
        if name in parameters:
            raise InputError(f"an FDSN query cannot set {name}: all its events are fetched")
    return parameters


class _Client:
    def __init__(
        self, session: requests.Session, url: str, parameters: Mapping[str, Any], page_size: int
    ) -> None:
        self.session, self.url, self.page_size = session, url, page_size
        self.parameters = {name: _as_text(value) for name, value in parameters.items()}
        self.can_page = True
        self.tries_text = not {"format", "eventid"} & set(parameters)
        self.was_reached = False

    def pages(self, start: datetime, end: datetime, splits: int = 0) -> Iterator[pd.DataFrame]:
        """Yield the events of a span, halving it for as long as the service finds it too large."""
        try:
            yield from self._paged(start, end)
        except _SpanTooLarge as refusal:
            if splits == MAX_SPLITS or end - start < timedelta(seconds=2):
                raise InputError(f"{self.url} refuses even {start} to {end}: {refusal}") from None
            middle = (start + (end - start) / 2).replace(microsecond=0)
            yield from self.pages(start, middle, splits + 1)
            yield from self.pages(middle, end, splits + 1)

    def whole_reply(self) -> pd.DataFrame:
        self.can_page = False
        try:
            return catalog_table(self._fetch())
        except _SpanTooLarge as refusal:
            raise InputError(f"{self.url} refuses the query: {refusal}") from None

    def _paged(self, start: datetime, end: datetime) -> list[pd.DataFrame]:
        """Fetch pages until a short one has nothing new, as a service may give fewer than asked.

        Each page must overlap an earlier one. If it does not, events were deleted meanwhile or
        offsets count from 0, and it is fetched again from further back.
        """
        pages: list[pd.DataFrame] = []
        seen: set[Hashable] = set()
        offset = step_back = 1
        longest = n_gaps = 0
        while True:
            catalog = self._fetch((start, end), offset if pages else 0)
            page = catalog_table(catalog)
            rows = len(catalog) + sum(catalog.dropped.values())
            if not self.can_page or (pages and page.equals(pages[-1])):  # offset has no effect
                if self._was_cut(catalog, start, end):
                    raise _SpanTooLarge("it cuts its reply short and cannot page")
                return [page]
            events = set(_identities(page))
            if pages and offset and seen.isdisjoint(events):
                n_gaps += 1
                if n_gaps > MAX_GAPS:
                    raise _SpanTooLarge("its events keep changing between pages")
                offset = max(0, offset - step_back)
                step_back *= 4
                continue
            if events <= seen and rows < max(longest, 1):
                return [*pages, page] if len(page) else pages
            pages.append(page)
            seen |= events
            offset = max(offset, 1) + rows - 1
            step_back = 1
            longest = max(longest, rows)
            limits.check_events(offset)

    def _was_cut(self, reply: Catalog, start: datetime, end: datetime) -> bool:
        """Tell whether the span has events before the reply's first or after its last."""
        if not len(reply):
            return False
        first, last = dates_from_days(reply.time[[0, -1]]).tolist()
        outside = [self._fetch((a, b)).time for a, b in [(start, first), (last, end)] if a < b]
        return any(((times < reply.time[0]) | (times > reply.time[-1])).any() for times in outside)

    def _fetch(self, span: tuple[datetime, datetime] | None = None, offset: int = 0) -> Catalog:
        times = dict(zip(("starttime", "endtime"), map(_as_text, span or ()), strict=False))
        paging = {"orderby": "time-asc", "limit": self.page_size, "offset": offset or None}
        asked = {**self.parameters, **times, **(paging if self.can_page else {})}
        asked |= {"format": "text"} if self.tries_text else {}
        answer = with_retries(lambda: self._ask(self.url, asked, self._read))
        if self.tries_text and not _is_fit_text(answer):
            self.tries_text = False
            return self._fetch(span, offset)
        if isinstance(answer, Catalog):
            return answer
        status, reason = answer
        if status == HTTPStatus.NO_CONTENT:
            return Catalog([], [])
        if status == HTTPStatus.NOT_FOUND:
            version = self.url.removesuffix("query") + "version"
            if with_retries(lambda: self._ask(version, {}, bool)) is True:
                return Catalog([], [])  # some services say "no data" this way whatever is asked
            raise InputError(f"there is no FDSN event service at {self.url} (HTTP 404)")
        # The error text repeats the request, so only what precedes that tells the cause.
        cause = reason.lower().partition("request:")[0]
        too_large = status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE
        if status == HTTPStatus.BAD_REQUEST:
            too_large = "exceeds" in cause
            if not too_large and self.can_page and any(word in cause for word in paging):
                self.can_page = False  # these parameters are optional for a service
                return self._fetch(span)
        if too_large:
            self.page_size = max(self.page_size // 2, min(self.page_size, MIN_PAGE_SIZE))
            raise _SpanTooLarge(reason)
        raise InputError(f"{self.url} answered HTTP {status}: {reason}")

    def _ask(
        self, url: str, parameters: Mapping[str, Any], read: Callable[[requests.Response], T]
    ) -> T | tuple[int, str]:
        """Send a request, and return `read(reply)` on success or else the status and reason."""
        try:
            with self.session.get(
                url, params=parameters, timeout=TIMEOUT_SECONDS, stream=True
            ) as reply:
                self.was_reached = True
                if reply.status_code == HTTPStatus.OK:
                    return read(reply)
                status, reason = reply.status_code, _error_text(reply)
        except requests.RequestException as error:
            never_connected = any(isinstance(cause, MaxRetryError) for cause in error.args)
            if never_connected and not self.was_reached:  # a wrong address, or no network
                raise InputError(f"cannot reach {self.url}: {error}") from error
            raise TransientError(f"the connection to {self.url} broke: {error}") from error
        if status in TRANSIENT_STATUSES:
            retry_after = reply.headers.get("Retry-After", "")
            raise TransientError(f"{self.url} answered HTTP {status}: {reason}", retry_after)
        return status, reason

    def _read(self, reply: requests.Response) -> Catalog:
        with ExitStack() as cleanup:
            page = temporary_path(cleanup)
            with page.open("wb") as content:
                for block in reply.iter_content(1 << 16):
                    content.write(block)
                    limits.check_bytes(content.tell())
            try:
                return _every_row(page) if page.stat().st_size else Catalog([], [])
            except InputError as error:  # it may be cut short, with no length to show that
                cause = str(error.__cause__).partition("; ")[0]  # less the advice on options
                raise TransientError(
                    f"the reply from {self.url} cannot be read: {cause}"
                ) from error


def _is_fit_text(answer: Catalog | tuple[int, str]) -> bool:
    """Tell whether the answer to a request for text gives no cause to ask for another format."""
    if isinstance(answer, Catalog):
        return not len(answer) or "event_type" in answer.columns
    status, reason = answer
    return status not in UNKNOWN_FORMAT_STATUSES or "exceeds" in reason.lower()


def _every_row(page: Path) -> Catalog:
    """Read all rows of a reply with their types and statuses, for `read_catalog` to screen."""
    for extra in (("event_type", "status"), ("event_type",)):
        with suppress(InputError):  # the text format may have no such columns
            return read_catalog(page, keep="all", extra=extra)
    return read_catalog(page, keep="all")


def _identities(page: pd.DataFrame) -> list[Hashable]:
    names = ["event_id", "time"] if "event_id" in page else list(page)
    return list(page[names].astype("str").fillna("").itertuples(index=False, name=None))


def _take_span(parameters: dict[str, Any]) -> tuple[datetime, datetime]:
    if "starttime" not in parameters:
        raise InputError(
            "an FDSN query needs an eventid, or a starttime, as services differ in their default"
        )
    start = _to_datetime(parameters.pop("starttime"), "starttime")
    end = _to_datetime(parameters.pop("endtime", datetime.now(UTC)), "endtime")
    if start >= end:
        raise InputError(f"the FDSN query's starttime {start} is not before its endtime {end}")
    return start, end


def _query_url(service: str) -> str:
    check_url(service)
    base = service.rstrip("/").removesuffix("/query")
    return f"{base}/query" if "/fdsnws/event/" in base else f"{base}/fdsnws/event/1/query"


def _to_datetime(instant: Any, name: str) -> datetime:
    return dates_from_days(parse_instant(instant, True, name)).item()


def _as_text(value: Any) -> str:
    if isinstance(value, Mapping):
        raise InputError(f"an FDSN query takes single values and lists, not {value}")
    if isinstance(value, list | tuple | set):
        return ",".join(map(_as_text, value))
    if isinstance(value, date):
        return _to_datetime(value, "time").isoformat()
    return str(value).lower() if isinstance(value, bool) else str(value)


def _error_text(reply: requests.Response) -> str:
    try:
        text = next(reply.iter_content(2000), b"").decode(errors="replace")
    except requests.RequestException:
        text = ""
    return "".join(filter(str.isprintable, " ".join(text.split())))[:400] or reply.reason
