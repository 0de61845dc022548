"""Five sites on this machine, over links that a table of RTTs delays."""

import contextlib
import ctypes
import fcntl
import itertools
import json
import os
import random
import socket
import struct
import sys
from collections.abc import Iterator
from pathlib import Path

from processes import Failure, Processes, run

SITES = ["ams", "nyc", "sfo", "sin", "gru"]
#: Made up, in milliseconds, to be like the cities of those airports.
RTT = [
    [0, 76, 142, 164, 190],
    [76, 0, 68, 226, 116],
    [142, 68, 0, 172, 180],
    [164, 226, 172, 0, 328],
    [190, 116, 180, 328, 0],
]
#: Where the operator works, and SeaweedFS's master runs. No read passes there, and it has no delay.
CONTROL = len(SITES)

RELAY = Path(__file__).with_name("relay.py")
CLONE_NEWNET, TUNSETIFF, IFF_TUN_NO_PI = 0x40000000, 0x400454CA, 0x1001
#: SeaweedFS also listens this far above its port.
GRPC_OFFSET = 10000
LIBC = ctypes.CDLL(None, use_errno=True)


def one_way(source: int, target: int) -> float:
    return 0 if CONTROL in (source, target) else RTT[source][target] / 2000


class Proxies:
    """Every site is on loopback, and reaches each other site's store through a proxy."""

    name = "local proxies"

    def __init__(self, processes: Processes) -> None:
        self._processes = processes
        # Both a port and its gRPC port lie below those that the kernel gives to clients.
        self._ports = iter(random.sample(range(12000, 22000), 1000))

    def host(self, site: int) -> str:
        return "127.0.0.1"

    @contextlib.contextmanager
    def at(self, site: int) -> Iterator[None]:
        """The sockets and processes that this thread makes meanwhile are at `site`."""
        yield

    def free_port(self) -> int:
        for port in self._ports:
            with contextlib.suppress(OSError), socket.socket() as own, socket.socket() as grpc:
                own.bind(("127.0.0.1", port))
                grpc.bind(("127.0.0.1", port + GRPC_OFFSET))
                return port
        raise Failure("no port is free")

    def link(self, ports: list[int]) -> list[list[str]]:
        """The address by which each site reaches each site's server at `ports`."""
        addresses = [[f"127.0.0.1:{port}" for port in ports] for _ in SITES]
        links = []
        for source, target in itertools.permutations(range(len(SITES)), 2):
            listener = self._processes.enter_context(socket.create_server(("127.0.0.1", 0)))
            addresses[source][target] = f"127.0.0.1:{listener.getsockname()[1]}"
            links.append((listener.fileno(), ports[target], one_way(source, target)))
        self._relay("streams", [links], [link[0] for link in links])
        return addresses

    def _relay(self, kind: str, arguments: object, files: list[int]) -> None:
        command = [sys.executable, str(RELAY), kind, json.dumps(arguments)]
        self._processes.start("relay", command, pass_fds=files)


def succeed(status: int) -> None:
    if status != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


class Namespaces(Proxies):
    """Each site is a network namespace whose only way out is a TUN device that leads to the relay.

    The namespaces have no names, so they vanish with the trial. Raises OSError without the privileges.
    """

    name = "network namespaces"

    def __init__(self, processes: Processes) -> None:
        super().__init__(processes)
        self._home = self._open("/proc/thread-self/ns/net", os.O_RDONLY)
        self._spaces: list[int] = []
        places = range(CONTROL + 1)
        devices = [self._add(site) for site in places]
        delays = [[one_way(source, target) for target in places] for source in places]
        self._relay("packets", [devices, delays], devices)

    def _open(self, path: str, flags: int) -> int:
        file = os.open(path, flags)
        self._processes.callback(os.close, file)
        return file

    def _add(self, site: int) -> int:
        succeed(LIBC.unshare(CLONE_NEWNET))
        try:
            self._spaces.append(self._open("/proc/thread-self/ns/net", os.O_RDONLY))
            device = self._open("/dev/net/tun", os.O_RDWR)
            fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", b"wan", IFF_TUN_NO_PI))
            setup = f"link set lo up\naddress add {self.host(site)}/24 dev wan\nlink set wan up\n"
            run("ip", "-batch", "-", input=setup)
            return device
        finally:
            succeed(LIBC.setns(self._home, CLONE_NEWNET))

    def host(self, site: int) -> str:
        return f"10.77.0.{site + 1}"

    @contextlib.contextmanager
    def at(self, site: int) -> Iterator[None]:
        succeed(LIBC.setns(self._spaces[site], CLONE_NEWNET))
        try:
            yield
        finally:
            succeed(LIBC.setns(self._home, CLONE_NEWNET))

    def link(self, ports: list[int]) -> list[list[str]]:
        return [[f"{self.host(site)}:{port}" for site, port in enumerate(ports)] for _ in SITES]
