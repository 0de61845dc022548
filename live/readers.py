"""Clients at every site, who read through their site's nginx and check each byte."""

import http.client
import itertools
import random
import threading
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from network import SITES, Proxies
from processes import PATIENCE, check

#: The clients of a site, and the seconds that each waits between reads.
CLIENTS, PAUSE = 2, 0.03


class Read(NamedTuple):
    site: int
    #: The file of the plan.
    file: str
    url: str
    content: bytes


def request(
    host: str, port: int, method: str, url: str, body: bytes | None = None
) -> tuple[int, bytes]:
    connection = http.client.HTTPConnection(host, port, timeout=PATIENCE)
    try:
        connection.request(method, url, body)
        answer = connection.getresponse()
        return answer.status, answer.read()
    finally:
        connection.close()


def skewed(objects: dict[str, dict[str, bytes]], count: int) -> list[Read]:
    """Zipf's law, over an order of the files that is each site's own."""
    chance, reads = random.Random(1), []
    for site in range(len(SITES)):
        order = chance.sample(list(objects), len(objects))
        weights = [1 / rank for rank in range(1, len(order) + 1)]
        for file in chance.choices(order, weights, k=count):
            reads.append(Read(site, file, *chance.choice(list(objects[file].items()))))
    return reads


class Readers:
    def __init__(self, network: Proxies, ports: list[int]) -> None:
        self._network, self._ports = network, ports

    def replay(
        self, reads: list[Read], method: str = "GET", until: threading.Event | None = None
    ) -> list[tuple[Read, float]]:
        """Each read and its milliseconds. With `until`, the reads repeat until it is set."""

        def client(share: list[Read]) -> list[tuple[Read, float]]:
            turns: Iterable[Read] = share
            if until:
                turns = itertools.takewhile(lambda _: not until.is_set(), itertools.cycle(share))
            return [(read, self._time(read, method)) for read in turns]

        by_site = [[read for read in reads if read.site == site] for site in range(len(SITES))]
        shares = [own[first::CLIENTS] for own in by_site for first in range(CLIENTS)]
        with ThreadPoolExecutor(len(shares)) as pool:
            return [*itertools.chain(*pool.map(client, shares))]

    def measure(self, reads: list[Read]) -> list[tuple[Read, float]]:
        """Replays the reads over connections between the sites that are already open."""
        # A HEAD is no demand, so this leaves the plan as it is.
        one_of_each = {(read.site, read.file): read for read in reads}.values()
        self.replay([read for read in one_of_each for _ in range(CLIENTS)], "HEAD")
        return self.replay(reads)

    def _time(self, read: Read, method: str) -> float:
        time.sleep(PAUSE)
        with self._network.at(read.site):
            start = time.perf_counter()
            host, port = self._network.host(read.site), self._ports[read.site]
            status, content = request(host, port, method, read.url)
            elapsed = time.perf_counter() - start
        place = f"{method} {read.url} at {SITES[read.site]}"
        check(status == 200, f"{place} gave status {status}")
        check(method == "HEAD" or content == read.content, f"{place} gave wrong bytes")
        return 1000 * elapsed
