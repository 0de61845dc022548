#include "generate.h"

enum { RULES = 6, REGIONS = 3, SIDE = 1 << 15 };

static uint32_t rtt[MOST_SITES * MOST_SITES], capacity[MOST_SITES];
static uint32_t zones[MOST_SITES], regions[MOST_SITES], max_latency[MOST_SITES];
static uint64_t demand[MOST_CELLS];
static uint8_t current[MOST_CELLS];
static geoplace_rule rules[RULES];
static geoplace_problem problem;

// Knuth's linear congruential generator. C leaves the order of operands open, so no expression may
// draw twice.
uint32_t draw(uint32_t end) {
    static uint64_t state;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((state >> 32) * end >> 32);
}

static uint32_t apart(uint32_t a, uint32_t b) { return a > b ? a - b : b - a; }

// Sites on a square, with some noise that differs by direction.
static void scatter(uint32_t sites, uint32_t traits) {
    static uint32_t x[MOST_SITES], y[MOST_SITES];
    for (uint32_t site = 0; site < sites; site++) x[site] = draw(SIDE), y[site] = draw(SIDE);
    for (uint32_t cell = 0; cell < sites * sites; cell++) {
        uint32_t a = cell / sites, b = cell % sites, hops = apart(a, b);
        rtt[cell] = apart(x[a], x[b]) + apart(y[a], y[b]) + draw(SIDE / 8);
        if (traits & TIES) rtt[cell] /= SIDE / 4;
        if (traits & HUGE) rtt[cell] *= GEOPLACE_MAX_RTT / (3 * SIDE);
        if (traits & RING) rtt[cell] = 1000 * (hops < sites - hops ? hops : sites - hops);
    }
}

static void add_rules(uint32_t sites, uint32_t files, uint32_t traits) {
    for (uint32_t site = 0; site < sites; site++) {
        zones[site] = site / 2;
        regions[site] = draw(REGIONS);
        max_latency[site] = site % 5 ? GEOPLACE_NO_LIMIT : SIDE;
    }
    for (uint32_t rule = 0; rule < RULES; rule++) {
        rules[rule].kind = GEOPLACE_RULE_KIND_PIN + rule % 3;
        rules[rule].scope = rule % 3 == 2 || rule == 3 ? GEOPLACE_SCOPE_REGION : GEOPLACE_SCOPE_SITE;
        rules[rule].place = draw(rules[rule].scope == GEOPLACE_SCOPE_SITE ? sites : REGIONS);
        rules[rule].file = rule % files;
    }
    if (traits & COPIES) problem.copies = 2, problem.zones = zones;
    if (traits & PINS_AND_BANS)
        problem.regions = regions, problem.rules = rules, problem.rule_count = RULES;
    if (traits & SERVICE_LEVELS) problem.max_latency = max_latency;
    if (traits & MOVES) {
        geoplace_blind(&problem, current);
        problem.current = current, problem.max_moves = sites / 2;
    }
}

const geoplace_problem *generate(const shape *shape) {
    uint32_t sites = shape->sites, files = shape->files, cells = sites * files;
    if (sites > MOST_SITES || cells > MOST_CELLS) __builtin_trap();

    scatter(sites, shape->traits);
    for (uint32_t site = 0; site < sites; site++)
        capacity[site] = shape->slots == 1 ? 1 : shape->slots - 1 + draw(3);
    uint64_t unit = shape->traits & HUGE ? GEOPLACE_MAX_WEIGHT / 1000 / cells : 1;
    for (uint32_t cell = 0; cell < cells; cell++) demand[cell] = unit * (1000 / (1 + draw(40)));

    geoplace_problem_init(&problem, sizeof problem);
    problem.sites = sites, problem.rtt = rtt, problem.capacity = capacity;
    problem.files = files, problem.demand = demand;
    add_rules(sites, files, shape->traits);
    return &problem;
}
