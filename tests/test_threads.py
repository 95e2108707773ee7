import threading

import pytest

from etaslab.threads import map_in_threads


def test_items_run_at_once_and_keep_their_order():
    both = threading.Barrier(2, timeout=30)
    assert map_in_threads(lambda i: (both.wait(), i)[1], range(6), 2) == list(range(6))


def test_work_within_an_item_stays_on_its_thread():
    def others(_):
        return set(map_in_threads(lambda _: threading.get_ident(), range(50), 2)) - {
            threading.get_ident()
        }

    assert not any(map_in_threads(others, range(8), 2))


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_on_either_thread_reaches_the_caller(in_caller):
    both, caller = threading.Barrier(2, timeout=30), threading.get_ident()

    def fail(_):
        both.wait()
        return 1 / ((threading.get_ident() == caller) != in_caller)

    with pytest.raises(ZeroDivisionError):
        map_in_threads(fail, range(2), 2)
