"""Holds all that passes between two sites for half their RTT. `network.py` starts it."""

import asyncio
import contextlib
import json
import os
import selectors
import socket
import sys
from functools import partial

#: Where an IPv4 header has the last byte of its destination.
HOST_BYTE = 19


async def relay_packets(devices: list[int], delays: list[list[float]]) -> None:
    """Site `n` has the TUN device `devices[n]`, and an address that ends in `n + 1`."""
    loop = asyncio.get_running_loop()

    def forward(source: int) -> None:
        packet = os.read(devices[source], 1 << 16)
        target = packet[HOST_BYTE] - 1
        if packet[0] >> 4 == 4 and 0 <= target < len(devices):
            loop.call_later(delays[source][target], os.write, devices[target], packet)

    for site, device in enumerate(devices):
        loop.add_reader(device, forward, site)


async def pass_on(source: asyncio.StreamReader, target: asyncio.StreamWriter, delay: float) -> None:
    loop = asyncio.get_running_loop()
    with contextlib.suppress(OSError):
        while data := await source.read(1 << 16):
            loop.call_later(delay, target.write, data)
    await asyncio.sleep(delay)
    target.close()


async def proxy(
    port: int, delay: float, inward: asyncio.StreamReader, outward: asyncio.StreamWriter
) -> None:
    try:
        answers, requests = await asyncio.open_connection("127.0.0.1", port)
    except OSError:
        outward.close()
    else:
        await asyncio.gather(pass_on(inward, requests, delay), pass_on(answers, outward, delay))


async def relay_streams(links: list[tuple[int, int, float]]) -> None:
    """Each link is a listening socket, the port that it leads to, and its delay."""
    for listener, port, delay in links:
        await asyncio.start_server(partial(proxy, port, delay), sock=socket.socket(fileno=listener))


def main() -> None:
    # epoll rounds its timeout up to a millisecond, and select does not.
    loop = asyncio.SelectorEventLoop(selectors.SelectSelector())
    kind, arguments = sys.argv[1], json.loads(sys.argv[2])
    relay = relay_packets(*arguments) if kind == "packets" else relay_streams(*arguments)
    loop.run_until_complete(relay)
    loop.run_forever()


if __name__ == "__main__":
    main()
