"""Seeded networks, demand and rules that look like those of a real store."""

from importlib import import_module

from problem import Array, Problem, Rule, Table

numpy = import_module("numpy")

# Unlike numpy's newer generators, this one is promised to give the same numbers in every release.
Random = numpy.random.RandomState
REGIONS = 6


def network(random: Array, sites: int) -> Table:
    """Sites in clusters on the globe, joined by fibre that takes detours."""
    centres = random.normal(size=(REGIONS, 3))
    centres /= numpy.linalg.norm(centres, axis=1, keepdims=True)
    points = centres[random.randint(REGIONS, size=sites)]
    points += random.normal(scale=0.2, size=(sites, 3))
    points /= numpy.linalg.norm(points, axis=1, keepdims=True)
    kilometres = 6371 * numpy.arccos((points @ points.T).clip(-1, 1))
    detour = random.uniform(1.1, 1.9, size=(sites, sites))
    # Light in fibre takes 10 microseconds to go a kilometre and back.
    rtt = 1000 + 10 * kilometres * (detour + detour.T) / 2
    rtt *= random.uniform(0.99, 1.01, size=(sites, sites))
    numpy.fill_diagonal(rtt, 0)
    table: Table = rtt.round().astype(int).tolist()
    return table


def regions(rtt: Table) -> list[int]:
    """Groups the sites round a few that lie far apart."""
    table, centres = numpy.array(rtt), [0]
    while len(centres) < min(REGIONS, len(rtt)):
        centres.append(int(table[:, centres].min(axis=1).argmax()))
    return [int(region) for region in table[:, centres].argmin(axis=1)]


def even_zones(rtt: Table, count: int) -> list[int]:
    """Zones of nearby sites, as equal in size as they can be, so that copies can fill every slot."""
    table, zones, left = numpy.array(rtt), [0] * len(rtt), set(range(len(rtt)))
    for zone in range(count):
        remotest = max(sorted(left), key=lambda site: table[site, sorted(left)].sum())
        nearest = sorted(left, key=rtt[remotest].__getitem__)
        for site in nearest[: len(left) // (count - zone)]:
            zones[site] = zone
            left.remove(site)
    return zones


def demand(random: Array, rtt: Table, files: int, mean: float = 1000) -> Array:
    """Request counts: Zipf over the files, with a taste for each region and a size for each site."""
    tastes = random.lognormal(size=(REGIONS, files)) / (1 + random.permutation(files))
    rates = tastes[regions(rtt)] * random.lognormal(sigma=0.7, size=(len(rtt), 1))
    return random.poisson(rates * (mean / rates.mean()))


def store(seed: int, sites: int, files: int, slots: int, stretch: str = "least") -> Problem:
    """A problem with no rules, and as many slots at every site."""
    random = Random(seed)
    rtt = network(random, sites)
    name = f"{sites} x {files}, {slots} a site, stretch {stretch}"
    return Problem(name, rtt, [slots] * sites, demand(random, rtt, files), stretch)


def add_copies(problem: Problem, copies: int) -> Problem:
    """Spreads each file over that many regions."""
    problem.name += f", {copies} zones"
    problem.copies, problem.zones = copies, regions(problem.rtt)
    return problem


def add_residency(problem: Problem, random: Array) -> Problem:
    """Gives about one file in three a rule."""
    problem.name += ", residency"
    problem.regions = regions(problem.rtt)
    for _ in range(1 + len(problem.files) // 3):
        kind = str(random.choice(["pin", "forbid", "only"]))
        in_region = kind == "only" or random.rand() < 0.5
        site, file = (random.randint(len(it)) for it in (problem.sites, problem.files))
        place = problem.regions[site] if in_region else site
        problem.rules.append(Rule(kind, in_region, place, file))
    return problem


def add_current(problem: Problem, random: Array, share: float) -> Problem:
    """Deals the files out blindly as today's placement, and lets that share of the slots change."""
    problem.name += ", capped moves"
    order = random.permutation(len(problem.files))
    slots = [site for site in problem.sites for _ in range(problem.capacity[site])]
    problem.current = [set(slots[turn :: len(order)]) for turn in order]
    problem.max_moves = round(share * len(slots))
    return problem
