"""The two stores under trial. Each starts with its files spread with no regard to who reads them."""

import abc
import json
import random
import subprocess
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nginx
from network import CONTROL, SITES, Proxies
from processes import Processes, check, run, wait_for
from readers import request

#: Every language on the way has its own reading of some of these.
AWKWARD = [
    "Case.txt",
    "case.txt",
    "-rf",
    "a 'b' \"c\" $(d) `e` $uri;{#}\\n",
    "line\nbreak é%20?*[1]+",
    "films/one/",
    "Films/one",
    "pages/index.html",
]


def first_holders(number: int) -> list[int]:
    """Every third file has two copies."""
    return [(number + step) % len(SITES) for step in ([0, 2] if number % 3 == 0 else [0])]


def content(name: str) -> bytes:
    """Small enough for TCP's first window, so that a read takes one round trip."""
    chance = random.Random(name)
    return chance.randbytes(chance.randrange(2000, 4000))


class Store(abc.ABC):
    name: str
    #: Further flags for `geoplace plan`, and for the export to nginx.
    plan_flags: tuple[str, ...] = ()
    route_flags: tuple[str, ...] = ()

    def __init__(self, processes: Processes, network: Proxies) -> None:
        self.processes, self.network, self.folder = processes, network, processes.folder
        self.ports = [network.free_port() for _ in SITES]
        self.servers: list[subprocess.Popen[bytes]] = []
        #: Each file of the plan, with the URL and the content of each object in it.
        self.objects: dict[str, dict[str, bytes]] = {}

    @abc.abstractmethod
    def start(self, files: int) -> None:
        """Starts a server at each site, and stores that many files."""

    @abc.abstractmethod
    def listing(self) -> Path:
        """Writes what `--current` takes."""

    @abc.abstractmethod
    def script_flags(self) -> list[str]:
        """For the export of the moves."""

    @abc.abstractmethod
    def holds(self, site: int) -> set[str]:
        """The files at `site`, found without geoplace. Fails if one is not whole."""


class Files(Store):
    """A folder at each site, which nginx serves and rclone moves."""

    name = "rclone"
    plan_flags = ("--group-depth", "2")

    def _disk(self, site: int) -> Path:
        return self.folder / "disks" / SITES[site]

    def start(self, files: int) -> None:
        self._paths = {}
        plain = [f"photos/{number}.jpg" for number in range(files - len(AWKWARD))]
        for number, file in enumerate(AWKWARD + plain):
            paths = [file + "a.ts", file + "hd/b.ts"] if file.endswith("/") else [file]
            self._paths[file] = paths
            urls = [quote("/" + path.removesuffix("index.html")) + "?v=1" for path in paths]
            self.objects[file] = dict(zip(urls, map(content, paths), strict=True))
            for site in first_holders(number):
                for path in paths:
                    (self._disk(site) / path).parent.mkdir(parents=True, exist_ok=True)
                    (self._disk(site) / path).write_bytes(content(path))
        for site, name in enumerate(SITES):
            listen = f"{self.network.host(site)}:{self.ports[site]}"
            # With no `index`, an emptied folder is missing and not forbidden.
            rule = "try_files $uri ${uri}index.html =404;"
            http = f'server {{ listen {listen}; root "{self._disk(site)}"; {rule} }}'
            # Forwarded reads land in this log, which the plan is given too.
            home, log = self.folder / "stores" / name, self.folder / "logs" / name / "store.log"
            with self.network.at(site):
                self.servers.append(nginx.start(self.processes, home, log, http))

    def listing(self) -> Path:
        folder = self.folder / "listings"
        folder.mkdir(exist_ok=True)
        for site, name in enumerate(SITES):
            (folder / f"{name}.json").write_text(run("rclone", "lsjson", "-R", self._disk(site)))
        return folder

    def script_flags(self) -> list[str]:
        return ["--address", str(self.folder / "disks" / "{site}")]

    def holds(self, site: int) -> set[str]:
        disk = self._disk(site)
        found = {
            str(it.relative_to(disk)): it.read_bytes() for it in disk.rglob("*") if it.is_file()
        }
        files = {file for file, paths in self._paths.items() if paths[0] in found}
        whole = {path: content(path) for file in files for path in self._paths[file]}
        check(found == whole, f"{SITES[site]} has stray or damaged files: {sorted(found)}")
        return files


class Volumes(Store):
    """A SeaweedFS cluster: one master, and a volume server in each site's data centre."""

    name = "seaweedfs"
    plan_flags = ("--max-copies", "3")
    route_flags = ("--volumes",)
    NEEDLES = 3

    def _ask(self, site: int, url: str, method: str = "GET", body: bytes | None = None) -> bytes:
        port = self._master_port if site == CONTROL else self.ports[site]
        with self.network.at(site):
            status, answer = request(self.network.host(site), port, method, url, body)
        if status >= 300:
            raise ConnectionError(f"{method} {url} gave status {status}: {answer!r}")
        return answer

    def _server(self, site: int) -> str:
        return f"{self.network.host(site)}:{self.ports[site]}"

    def _weed(self, site: int, name: str, role: str, *flags: str) -> subprocess.Popen[bytes]:
        (self.folder / name).mkdir()
        with self.network.at(site):
            command = ["weed", role, f"-ip={self.network.host(site)}", *flags]
            return self.processes.start(name, command)

    def start(self, files: int) -> None:
        self._master_port = self.network.free_port()
        self._master = f"{self.network.host(CONTROL)}:{self._master_port}"
        flags = [f"-port={self._master_port}", "-mdir=master", "-peers=none", "-telemetry=false"]
        self._weed(CONTROL, "master", "master", *flags, "-volumeSizeLimitMB=64")
        for site, name in enumerate(SITES):
            flags = [f"-port={self.ports[site]}", f"-dir={name}", f"-dataCenter={name}"]
            flags += [f"-master={self._master}", f"-max={files}", "-minFreeSpace=10MiB"]
            self.servers.append(self._weed(site, name, "volume", *flags))
        wait_for("the volume servers", lambda: len(self._centres()) == len(SITES))

        commands = []
        for number in range(files):
            (home, *others), volume = first_holders(number), str(number + 1)
            self._ask(CONTROL, f"/vol/grow?count=1&replication=000&dataCenter={SITES[home]}")
            urls = [f"/{volume},{key:02x}c00c1e00" for key in range(1, self.NEEDLES + 1)]
            self.objects[volume] = {url: content(url) for url in urls}
            for url in urls:
                self._ask(home, url, "PUT", content(url))
            for other in others:
                ends = f"-source {self._server(home)} -target {self._server(other)}"
                commands.append(f"volume.copy {ends} -volumeId {volume}")
                commands.append(f"volume.configure.replication -replication 100 -volumeId {volume}")
        with self.network.at(CONTROL):
            script = "\n".join(["lock", *commands, "unlock", ""])
            run("weed", "shell", f"-master={self._master}", input=script, cwd=self.folder)

    def _centres(self) -> Any:
        return json.loads(self._ask(CONTROL, "/vol/status"))["Volumes"]["DataCenters"]

    def _volumes(self, site: int) -> Any:
        return json.loads(self._ask(site, "/status"))["Volumes"] or []

    def listing(self) -> Path:
        def is_up_to_date(site: int) -> bool:
            heard = self._centres()[SITES[site]]["DefaultRack"][self._server(site)] or []
            filled = {it["Id"] for it in heard if it["FileCount"] == self.NEEDLES}
            return filled == {it["Id"] for it in self._volumes(site)}

        wait_for("the master's list", lambda: all(map(is_up_to_date, range(len(SITES)))))
        (self.folder / "volumes.json").write_bytes(self._ask(CONTROL, "/vol/status"))
        return self.folder / "volumes.json"

    def script_flags(self) -> list[str]:
        return ["--master", self._master]

    def holds(self, site: int) -> set[str]:
        everywhere = [it["Id"] for other in range(len(SITES)) for it in self._volumes(other)]
        for volume in self._volumes(site):
            place = f"volume {volume['Id']} at {SITES[site]}"
            copies = volume["ReplicaPlacement"].get("dc", 0) + 1
            check(copies == everywhere.count(volume["Id"]), f"{place} has the wrong replication")
            check(not volume["ReadOnly"], f"{place} is read-only")
            for url, expected in self.objects[str(volume["Id"])].items():
                check(self._ask(site, url) == expected, f"{place} is damaged")
        return {str(volume["Id"]) for volume in self._volumes(site)}
