"""An nginx of the trial's own. Run as a program, it switches the routes for a script of moves."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from processes import Processes, run, wait_for

TEMPORARY = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]


def start(processes: Processes, home: Path, log: Path, http: str) -> subprocess.Popen[bytes]:
    """Starts a server that writes nothing outside `home` and `log`."""
    home.mkdir(parents=True, exist_ok=True)
    log.parent.mkdir(parents=True, exist_ok=True)
    (home / "nginx.conf").write_text(
        ("user root;\n" if os.geteuid() == 0 else "")
        + "daemon off;\npid nginx.pid;\nevents {}\nhttp {\n"
        + "".join(f"{kind}_temp_path {kind};\n" for kind in TEMPORARY)
        + f'access_log "{log}" combined;\n{http}\n}}\n'
    )
    command = ["nginx", "-e", "stderr", "-p", str(home), "-c", str(home / "nginx.conf")]
    run(*command, "-t")
    (home / "nginx.pid").unlink(missing_ok=True)
    server = processes.start(f"{home.parent.name}-{home.name}", command)
    wait_for(f"nginx in {home}", lambda: workers(home))
    return server


def master(home: Path) -> int:
    return int((home / "nginx.pid").read_text() or 0)


def workers(home: Path) -> set[str]:
    pid = master(home)
    return set(Path(f"/proc/{pid}/task/{pid}/children").read_text().split())


def switch(folder: Path, routes: str) -> None:
    """Returns once no worker of any site is left with the old routes."""
    old = {}
    for home in (folder / "fronts").iterdir():
        shutil.copy(home / "export" / routes / f"{home.name}.conf", home / "routes.conf")
        old[home] = workers(home)
        os.kill(master(home), signal.SIGHUP)
    wait_for("the new routes", lambda: not any(workers(home) & old[home] for home in old))


if __name__ == "__main__":
    switch(Path(sys.argv[1]), sys.argv[2])
