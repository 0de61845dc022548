"""Runs a call of the extension, and stops its search on Ctrl-C."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from fractions import Fraction
from typing import SupportsFloat, TypeAlias, TypeVar

from . import _native
from ._errors import InputError
from ._units import UINT64_MAX, whole

#: Where a signal does not end a wait, Ctrl-C is seen within this long.
POLL_SECONDS = 0.1
Answer = TypeVar("Answer")
#: A share, such as 0.01 or "1%".
Gap: TypeAlias = float | Fraction | str


def gap_text(gap: Gap | None) -> str | None:
    """As the command takes it. A number is cut to nine decimals, which only makes it stricter."""
    if isinstance(gap, SupportsFloat) and not isinstance(gap, bool) and 0 <= float(gap) < 1:
        return f"{int(Fraction(str(gap)) * 10**9)}e-9"
    return None if gap is None else str(gap)


class Budget:
    """What one call may spend, counted from now."""

    def __init__(
        self,
        time_limit: float | None,
        max_steps: int | None,
        gap: Gap | None = None,
        threads: int | None = None,
    ) -> None:
        self._start = time.monotonic()
        is_seconds = isinstance(time_limit, SupportsFloat) and float(time_limit) >= 0
        if not (time_limit is None or is_seconds):
            raise InputError(f"time_limit: expected seconds, 0 or more, not {time_limit!r}")
        self.time_limit = None if time_limit is None else float(time_limit)
        self.max_steps = None if max_steps is None else whole("max_steps", max_steps, 0, UINT64_MAX)
        self.gap = gap_text(gap)
        self.threads = None if threads is None else whole("threads", threads, least=1)
        self.stop = _native.Stop()
        self.is_interrupted = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def run(self, call: Callable[[], Answer], keeps_best: bool = False) -> Answer:
        """Makes `call` on a thread of its own. Ctrl-C stops its search, and is raised unless the caller
        `keeps_best`, and so looks at `is_interrupted` itself.

        To ask Python for signals, the search would wait for the GIL thousands of times a second. So
        it polls a flag, and this thread takes the signals. A second Ctrl-C leaves that thread behind.
        """
        answer: Future[Answer] = Future()

        def work() -> None:
            try:
                answer.set_result(call())
            except _native.Panic as panic:
                # A plan that fails its own check ends so, and `except Exception` would miss it.
                answer.set_exception(RuntimeError(f"a defect in geoplace: {panic}"))
            except BaseException as error:  # noqa: BLE001 - the caller's thread raises it.
                answer.set_exception(error)

        worker = threading.Thread(target=work, name="geoplace", daemon=True)
        try:
            worker.start()
            while not answer.done():
                wait([answer], POLL_SECONDS)
        except KeyboardInterrupt:
            if worker.ident is None:
                raise
            self.is_interrupted = True
        finally:
            self.stop.set()
        worker.join()
        if self.is_interrupted and not keeps_best:
            raise KeyboardInterrupt
        return answer.result()
