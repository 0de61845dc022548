"""Servers that end with the trial, however it ends."""

import contextlib
import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

Command: TypeAlias = Sequence[str | Path]

#: The longest wait for anything, in seconds. It is only ever reached by a failure.
PATIENCE = 120


class Failure(Exception):
    """The trial found a fault, or could not be run."""


def check(holds: object, fault: str) -> None:
    if not holds:
        raise Failure(fault)


def run(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    check(done.returncode == 0, f"{' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return str(done.stdout)


def wait_for(what: str, is_ready: Callable[[], object]) -> None:
    end = time.monotonic() + PATIENCE
    while time.monotonic() < end:
        with contextlib.suppress(OSError):
            if is_ready():
                return
        time.sleep(0.05)
    raise Failure(f"waited in vain for {what}")


def kill(process: subprocess.Popen[bytes]) -> None:
    """Ends a process of `Processes` and its children at once, as a power cut would."""
    if process.returncode is None:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class Processes(contextlib.ExitStack):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder

    def output(self, name: str) -> Path:
        return self.folder / f"{name}.out"

    def start(self, name: str, command: Command, **options: Any) -> subprocess.Popen[bytes]:
        # The kernel sends that signal if the trial itself is killed.
        tied = ["setpriv", "--pdeathsig", "TERM", *command]
        with self.output(name).open("wb") as output:
            process = subprocess.Popen(
                tied,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=self.folder,
                start_new_session=True,
                **options,
            )
        self.callback(kill, process)
        return process
