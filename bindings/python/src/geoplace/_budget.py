"""Runs a search within a time limit and a step budget, and stops it on Ctrl-C."""

import math
import threading
import time
from collections.abc import Callable
from fractions import Fraction
from typing import SupportsFloat

from ._errors import InputError
from ._native import CData, check, ffi, lib
from ._units import Limits, whole
from .results import Ended

DEFAULT_SECONDS = 10.0
#: Where a signal does not end a wait, Ctrl-C is seen within this long.
POLL_SECONDS = 0.1


class Budget:
    """What one call may spend, counted from now."""

    def __init__(
        self, time_limit: float | None, max_steps: int | None, default: float = DEFAULT_SECONDS
    ) -> None:
        if time_limit is None:
            time_limit = default if max_steps is None else math.inf
        if not (isinstance(time_limit, SupportsFloat) and float(time_limit) >= 0):
            raise InputError(f"time_limit: expected seconds, 0 or more, not {time_limit!r}")
        self.deadline = time.monotonic() + float(time_limit)
        self.steps: int = lib.GEOPLACE_UNLIMITED
        if max_steps is not None:
            self.steps = whole("max_steps", max_steps, most=self.steps)
        #: Ctrl-C, for the caller to raise once it has kept what was found.
        self.interrupt: KeyboardInterrupt | None = None
        self._timed_out = False

    def reserve(self, seconds: float) -> None:
        """Sets time aside for what follows the search, though never over half of what is left."""
        self.deadline -= min(seconds, max(0, self.deadline - time.monotonic()) / 2)

    def ended(self, steps: int) -> Ended:
        """Why a search that took `steps` ended."""
        if self.interrupt:
            return "interrupted"
        if steps > self.steps:
            return "max_steps"
        return "time_limit" if self._timed_out else "finished"

    def run(self, search: Callable[[CData], int], limits: Limits = "least") -> None:
        """Calls `search` with its `geoplace_options`, on a thread of its own.

        A stop callback in Python would wait for the GIL thousands of times a second. So the library
        polls a flag, and this thread watches the clock and takes the signals. A second Ctrl-C leaves
        that thread behind, so `search` must itself keep alive all the memory that it lends.
        """
        stop, done = ffi.new("int32_t *"), threading.Event()
        ends: list[int | Exception] = []

        def work() -> None:
            try:
                ends.append(search(self._options(limits, stop)))
            except Exception as error:  # noqa: BLE001 - the caller's thread raises it.
                ends.append(error)
            finally:
                done.set()

        stop[0] = self._timed_out = time.monotonic() >= self.deadline
        worker = threading.Thread(target=work, name="geoplace", daemon=True)
        try:
            worker.start()
            while not (self._timed_out or done.is_set()):
                left = self.deadline - time.monotonic()
                self._timed_out = not done.wait(min(left, POLL_SECONDS)) and left <= POLL_SECONDS
        except KeyboardInterrupt as interrupt:
            if worker.ident is None:
                raise
            self.interrupt = interrupt
        finally:
            stop[0] = 1
        worker.join()
        if isinstance(ends[0], Exception):
            raise ends[0]
        check(ends[0])

    def raise_interrupt(self) -> None:
        if self.interrupt:
            raise self.interrupt

    def _options(self, limits: Limits, stop: CData) -> CData:
        options = ffi.new("geoplace_options *")
        check(lib.geoplace_options_init(options, ffi.sizeof(options[0])))
        options.max_steps = self.steps
        options.stop, options.context = lib.geoplace_stop_if_set, stop
        if isinstance(limits, Fraction):
            options.stretch = lib.GEOPLACE_STRETCH_AT_MOST
            options.max_stretch = limits.as_integer_ratio()
        elif limits == "none":
            options.stretch = lib.GEOPLACE_STRETCH_NONE
        return options
