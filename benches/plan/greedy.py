"""The plain greedy that any plan must match: one copy after another, each where it gains most."""

import heapq

from generate import numpy
from problem import Array, Problem


class Greedy:
    """It knows copies and zones, but no other rule and no limit on latency."""

    def __init__(self, problem: Problem) -> None:
        self.copies = problem.copies
        self.rtt = numpy.array(problem.rtt, dtype=float)
        self.zones = numpy.array([problem.zone(site) for site in problem.sites])
        self.room = numpy.array(problem.capacity)
        # One row a file. A file with no copy yet is further away than any site.
        self.demand = numpy.ascontiguousarray(problem.demand.T, dtype=float)
        self.latency = numpy.full(self.demand.shape, self.rtt.max() + 1)

    def best_copy(self, file: int, is_open: Array) -> tuple[float, int]:
        """The gain and the site. The gain is negative if no site is open."""
        saved = (self.latency[file][:, None] - self.rtt).clip(min=0)
        gains = numpy.where(is_open & (self.room > 0), self.demand[file] @ saved, -1)
        return float(gains.max()), int(gains.argmax())

    def add(self, site: int, file: int) -> None:
        self.room[site] -= 1
        self.latency[file] = numpy.minimum(self.latency[file], self.rtt[:, site])

    def add_required_copies(self) -> None:
        """Files in high demand choose first."""
        order = numpy.argsort(-self.demand.sum(axis=1), kind="stable")
        for later, file in zip(reversed(range(len(order))), order):
            is_new = numpy.ones(len(self.zones), dtype=bool)
            for _ in range(self.copies):
                # A later file takes at most one slot of a zone, and each must still find its copies.
                room = numpy.bincount(self.zones, weights=self.room)
                has_slack = room.clip(max=later).sum() > later * self.copies
                gain, site = self.best_copy(file, is_new & (has_slack | (room > later)[self.zones]))
                if gain < 0:
                    raise ValueError("the zones have no room for the copies")
                self.add(site, file)
                is_new &= self.zones != self.zones[site]

    def use_spare_slots(self) -> None:
        offers: list[tuple[float, int, int]] = []

        def offer(file: int) -> None:
            gain, site = self.best_copy(file, True)
            if gain > 0:
                heapq.heappush(offers, (-gain, site, file))

        for file in range(len(self.demand)):
            offer(file)
        while offers and self.room.any():
            _, site, file = heapq.heappop(offers)
            if self.room[site]:
                self.add(site, file)
            offer(file)


def cost(problem: Problem) -> float:
    greedy = Greedy(problem)
    greedy.add_required_copies()
    greedy.use_spare_slots()
    return float((greedy.demand * greedy.latency).sum())
