"""Asking a web service again after a transient failure."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, TypeVar

import tenacity
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from etaslab.errors import InputError

T = TypeVar("T")

ATTEMPTS, LONGEST_WAIT_SECONDS = 4, 600
BACKOFF = tenacity.wait_exponential(exp_base=4)


class TransientError(Exception):
    """A request failed but may succeed later. `retry_after` is the reply's Retry-After header."""

    def __init__(self, message: str, retry_after: str = "") -> None:
        super().__init__(message)
        self.asked_seconds = 0.0
        with suppress(InvalidHeader):
            self.asked_seconds = Retry().parse_retry_after(retry_after)
        if self.asked_seconds > LONGEST_WAIT_SECONDS:
            raise InputError(f"{message}; it asks to wait {self.asked_seconds / 60:,.0f} minutes")


def with_retries(attempt: Callable[[], T]) -> T:
    return tenacity.Retrying(
        sleep=time.sleep,
        retry=tenacity.retry_if_exception_type(TransientError),
        stop=tenacity.stop_after_attempt(ATTEMPTS),
        wait=_wait,
        retry_error_callback=_give_up,
    )(attempt)


def _wait(state: Any) -> float:
    return max(BACKOFF(state), state.outcome.exception().asked_seconds)


def _give_up(state: Any) -> NoReturn:
    raise InputError(f"{state.outcome.exception()} (tried {ATTEMPTS} times)")
