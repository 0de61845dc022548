// Times geoplace_holders beside geoplace_route_of, in CPU time.
// docs/serving.md has its table, and the command that builds it.

#include "common.h"

enum { LOOKUPS = 1 << 16, ROUNDS = 80, ROUTES = 5, ZONES = 8 };

static double nanoseconds_each(clock_t start, int calls) { return millis_since(start) * 1e6 / calls; }

// The longest slice of a packing.
static double time_slices(const geoplace_problem *problem, const uint8_t *placement) {
    size_t size = geoplace_packed_size(problem->sites, problem->files) + GEOPLACE_PACKING_SIZE;
    uint8_t *buffer = table(size, 1);
    geoplace_packed packed = {.struct_size = sizeof packed};
    geoplace_packing *packing;
    double longest = 0;
    clock_t start = clock();
    CHECK(geoplace_pack_begin(problem, NULL, placement, NULL, buffer, size, &packing));
    for (uint32_t done = 0; !done; start = clock()) {
        CHECK(geoplace_pack_step(packing, SLICE, &packed, &done));
        double slice = millis_since(start);
        if (slice > longest) longest = slice;
    }
    free(buffer);
    return longest;
}

// The best of many rounds, each for random readers and files with one site down.
static double time_holders(const geoplace_packed *packed, size_t count) {
    uint16_t failed = 3, holders[GEOPLACE_MAX_SITES];
    double best = 1e9;
    for (int round = 0; round < ROUNDS; round++) {
        clock_t start = clock();
        for (int call = 0; call < LOOKUPS; call++)
            CHECK(geoplace_holders(packed, &failed, 1, draw(packed->sites), draw(packed->files),
                                   holders, count));
        double each = nanoseconds_each(start, LOOKUPS);
        if (each < best) best = each;
    }
    return best;
}

static void measure(uint32_t sites, uint32_t files, uint32_t copies) {
    size_t cells = (size_t)sites * files, size = geoplace_packed_size(sites, files);
    uint32_t *rtt = table(sites * sites, 4), *capacity = table(sites, 4), *zones = table(sites, 4);
    uint64_t *demand = table(cells, 8);
    uint8_t *placement = table(cells, 1), *buffer = table(size, 1);
    for (uint32_t cell = 0; cell < sites * sites; cell++) rtt[cell] = draw(300000);
    for (uint32_t site = 0; site < sites; site++) zones[site] = site % ZONES;
    for (size_t cell = 0; cell < cells; cell++) demand[cell] = draw(100);
    for (uint32_t file = 0; file < files; file++)
        for (uint32_t placed = 0; placed < copies;) {
            uint8_t *held = &placement[(size_t)draw(sites) * files + file];
            placed += !*held, *held = 1;
        }

    geoplace_problem problem;
    CHECK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = sites, problem.rtt = rtt, problem.capacity = capacity, problem.zones = zones;
    problem.files = files, problem.demand = demand;
    geoplace_packed packed = {.struct_size = sizeof packed};
    clock_t start = clock();
    CHECK(geoplace_pack(&problem, placement, NULL, buffer, size, &packed));
    double pack = nanoseconds_each(start, 1);
    start = clock();
    CHECK(geoplace_unpack(buffer, packed.size, &packed));
    double unpack = nanoseconds_each(start, 1);

    geoplace_route route;
    start = clock();
    for (int call = 0; call < ROUTES; call++)
        CHECK(geoplace_route_of(&problem, placement, NULL, 0, draw(sites), draw(files), &route));
    double route_of = nanoseconds_each(start, ROUTES);

    printf("| %u x %u | %u | %zu | %.2f ms | %.2f ms | %.2f ms | %.0f ns | %.0f ns | %.2f ms |\n",
           sites, files, copies, packed.size, pack / 1e6, time_slices(&problem, placement),
           unpack / 1e6, time_holders(&packed, 2), time_holders(&packed, copies), route_of / 1e6);
    free(rtt), free(capacity), free(zones), free(demand), free(placement), free(buffer);
}

int main(void) {
    puts("| Sites x files | Copies | Bytes | Pack | Slice | Unpack | Two holders | All | route_of |");
    puts("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
    measure(32, 10000, 3);
    measure(32, 10000, 16);
    measure(32, 1000000, 3);
    measure(300, 10000, 3);
}
