"""Time limits, Ctrl-C and threads, on a problem that no search finishes."""

import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import generated

import geoplace

RTT, DEMAND = generated(0, 120, 300)
HARD = {"rtt": RTT, "demand": DEMAND, "capacity": 10, "stretch": "none"}


def searches():
    return [it for it in threading.enumerate() if it.name == "geoplace" and it.is_alive()]


@pytest.mark.parametrize("seconds", [0, 0.2])
def test_a_time_limit(seconds):
    result = geoplace.plan(**HARD, time_limit=seconds)
    assert result.search.ended == "time_limit"
    assert result.status in ("feasible", "undecided")


def test_ctrl_c_from_a_thread_that_could_not_run_unless_the_gil_were_free():
    def press():
        while not searches():
            time.sleep(0.01)
        clock = time.pthread_getcpuclockid(searches()[0].ident)
        while time.clock_gettime(clock) < 0.3:
            time.sleep(0.01)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    # A shell starts a background job with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        geoplace.plan(**HARD, time_limit=60)
    signal.signal(signal.SIGINT, before)
    assert (caught.value.result.status, caught.value.result.search.ended) == (
        "feasible",
        "interrupted",
    )
    assert searches() == []


def test_a_search_never_calls_back_into_python():
    threads = []
    threading.setprofile(lambda *_: threads.append(threading.current_thread().name))
    geoplace.plan(**HARD, max_steps=10_000_000)
    threading.setprofile(None)
    # A callback would be reached some 600 times.
    assert 0 < threads.count("geoplace") < 200


def test_threads_get_the_same_plans():
    def plan(seed):
        return geoplace.plan(*generated(seed, 12, 8), capacity=2, max_steps=1_000_000)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(plan, range(8))) == [plan(seed) for seed in range(8)]


def test_a_plan_that_fails_its_own_check_is_a_runtime_error(monkeypatch):
    def failing(*_):
        raise geoplace._native.Panic("the search misstates the cost of its plan")

    assert geoplace._native.Panic.__name__ == "PanicException"
    monkeypatch.setattr(geoplace._native, "plan", failing)
    with pytest.raises(RuntimeError, match="a defect in geoplace: the search misstates"):
        geoplace.plan(**HARD)
