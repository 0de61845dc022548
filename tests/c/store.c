// A store's calls, on three sites in a line whose answers can be worked out by hand.

#include "test.h"

#define HUGE_SIZE (UINT64_C(1) << 62)

static const uint32_t rtt[] = {0, 10, 30, 10, 0, 20, 30, 20, 0};
static const uint64_t demand[] = {5, 0, 0, 0, 1, 4}, writes[] = {0, 0, 0, 0, 2, 0};
static const uint64_t capacity[] = {70, 100, 70}, sizes[] = {70, 30};
// File 0 lies at sites 0 and 1, and file 1 at sites 1 and 2.
static const uint8_t spread[] = {1, 0, 1, 1, 0, 1};

static geoplace_problem problem;
static geoplace_terms terms;
static geoplace_options options;
static geoplace_result result = {.struct_size = sizeof result};
static geoplace_store_result more = {.struct_size = sizeof more};

static void reset(void) {
    OK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = 3, problem.files = 2, problem.rtt = rtt, problem.demand = demand;
    OK(geoplace_terms_init(&terms, sizeof terms));
    terms.capacity = capacity, terms.sizes = sizes, terms.writes = writes;
    options = default_options();
    options.stretch = GEOPLACE_STRETCH_NONE, options.max_steps = 100000000;
}

static void planning(void) {
    reset();
    problem.copies = 2;
    OK(geoplace_store_plan(&problem, &terms, &options, WORKSPACE, &result, &more));
    // Site 2 has room for one file, and is file 0's writer but file 1's main reader.
    EXPECT(result.status == GEOPLACE_STATUS_OPTIMAL && !memcmp(result.placement, spread, 6));
    EXPECT(result.cost == 20 && more.write_cost == 60 && more.write_weight == 2);
    EXPECT(more.objective.low == 80 && more.objective_bound.low == 80 && more.bill.low == 200);
    EXPECT(more.leaders[0] == 1 && more.allowed_stretch.denominator == 0);

    problem.copies = 3;
    OK(geoplace_store_plan(&problem, &terms, &options, WORKSPACE, &result, &more));
    EXPECT(result.witness == GEOPLACE_WITNESS_ROOM && more.needed.low == 300);
    EXPECT(more.available.low == 240 && strstr(geoplace_witness_text(result.witness), "room"));

    const geoplace_problem plain = example();
    OK(geoplace_store_plan(&plain, NULL, NULL, WORKSPACE, &result, &more));
    EXPECT(result.status == GEOPLACE_STATUS_OPTIMAL && result.cost == 50);
}

static void explaining(void) {
    geoplace_conflict conflict = {.struct_size = sizeof conflict};
    reset();
    terms.survive = 1, terms.max_bill = (geoplace_uint128){150, 0};
    OK(geoplace_store_conflict(&problem, &terms, &options, WORKSPACE, &result, &more, &conflict));
    EXPECT(result.status == GEOPLACE_STATUS_IMPOSSIBLE && conflict.irreducible);
    EXPECT(conflict.cause_count == 2 && conflict.causes[0].kind == GEOPLACE_REQUIREMENT_MAX_BILL);
    EXPECT(conflict.remedy_count == 2 && conflict.max_bill.low == 200);
    EXPECT(conflict.remedies[1].kind == GEOPLACE_REQUIREMENT_SURVIVE);

    reset();
    problem.copies = 3;
    OK(geoplace_store_conflict(&problem, &terms, &options, WORKSPACE, &result, &more, &conflict));
    EXPECT(conflict.remedy_count == 2 && conflict.remedies[0].value == 2);
    EXPECT_TABLE(conflict.extra_capacity, uint64_t, 30, 0, 30);
}

static void keep(void *list, const geoplace_violation *violation) {
    geoplace_violation *next = list;
    while (next->kind) next++;
    *next = *violation;
}

static void measuring(void) {
    geoplace_evaluation reads = {.struct_size = sizeof reads};
    geoplace_store_evaluation it = {.struct_size = sizeof it};
    const uint16_t leaders[] = {0, 0};
    reset();
    terms.quorum = GEOPLACE_QUORUM_ALL, terms.survive = 1;
    terms.slo_share = (geoplace_ratio){95, 100}, terms.slo_latency = 19;
    OK(geoplace_store_evaluate(&problem, &terms, spread, leaders, NULL, 0, WORKSPACE, &reads, &it));
    EXPECT(reads.cost == 20 && it.write_cost == 80 && it.worst_write == 40 && it.slow == 1);
    EXPECT(it.percentiles.p50 == 0 && it.percentiles.p95 == 20 && it.site_percentiles[0].p99 == 0);
    EXPECT_TABLE(it.leaders, uint16_t, 0, 1);
    EXPECT_TABLE(it.stored, uint64_t, 70, 100, 30);
    EXPECT_TABLE(it.worst_after_loss, uint32_t, 30, 20, 30);

    geoplace_violation found[8] = {{0}};
    terms.sizes = (const uint64_t[]){HUGE_SIZE, HUGE_SIZE}, terms.max_bill.high = 0;
    terms.capacity = (const uint64_t[]){HUGE_SIZE, 2 * HUGE_SIZE, HUGE_SIZE};
    terms.max_bill.low = 5;
    OK(geoplace_store_violations(&problem, &terms, spread, leaders, WORKSPACE, keep, found));
    EXPECT(found[0].kind == GEOPLACE_VIOLATION_KIND_LEADER && found[0].file == 1);
    EXPECT(found[1].kind == GEOPLACE_VIOLATION_KIND_SLO && found[1].value == 1);
    EXPECT(found[2].kind == GEOPLACE_VIOLATION_KIND_MAX_BILL && !found[3].kind);
    EXPECT(found[2].amount.high == 1 && found[2].amount.low == 0);
}

// Takes the smallest slices, and returns how the last one ended.
static int32_t finish(geoplace_ordering *ordering, geoplace_migration *way) {
    uint32_t done = 0;
    int32_t error = GEOPLACE_OK;
    while (!done && !error) error = geoplace_migrate_step(ordering, 1, way, &done);
    return error;
}

static void moving(void) {
    static uint8_t memory[GEOPLACE_MIGRATE_WORKSPACE_SIZE(3, 2, 6) + GEOPLACE_ORDERING_SIZE];
    geoplace_migration way = {.struct_size = sizeof way}, sliced = way;
    geoplace_ordering *ordering;
    const uint8_t goal[] = {0, 0, 1, 1, 1, 1};
    const uint16_t leaders[] = {2, 1};
    size_t steps;
    reset();
    problem.current = spread, problem.copies = 2, terms.current_leaders = (const uint16_t[]){0, 1};
    OK(geoplace_store_migrate_count_steps(&problem, &terms, goal, &steps));
    OK(geoplace_store_migrate(&problem, &terms, goal, leaders, WORKSPACE, &way));
    EXPECT(steps == 6 && way.step_count == 3 && way.moved.low == 70 && way.spare_proven);
    EXPECT_TABLE(way.spare_room, uint64_t, 0, 0, 30);
    EXPECT_TABLE(way.steps, geoplace_step, {GEOPLACE_ACTION_COPY, 0, 2, 1},
                 {GEOPLACE_ACTION_LEAD, 0, 2, 0}, {GEOPLACE_ACTION_DELETE, 0, 0, GEOPLACE_NO_SITE});

    OK(geoplace_store_migrate_begin(&problem, &terms, goal, leaders, memory, sizeof memory,
                                    &ordering));
    OK(finish(ordering, &sliced));
    EXPECT(sliced.step_count == 3 && !memcmp(sliced.steps, way.steps, 3 * sizeof *way.steps));

    terms.copies = (const uint32_t[]){1, 0};
    OK(geoplace_store_migrate_begin(&problem, &terms, goal, leaders, memory, sizeof memory,
                                    &ordering));
    EXPECT(finish(ordering, &sliced) == GEOPLACE_ERROR_COPIES);
    memset(memory, 0, sizeof memory);
    EXPECT(finish(ordering, &sliced) == GEOPLACE_ERROR_WORKSPACE);
}

// Two sites exchange many files. No slice may do all of it, and together they do what one call
// does.
static void moving_in_slices(void) {
    enum { MANY = 2000 };
    static uint8_t today[2 * MANY], goal[2 * MANY];
    for (int file = 0; file < MANY; file++) today[file % 2 * MANY + file] = 1;
    for (int cell = 0; cell < 2 * MANY; cell++) goal[cell] = !today[cell];
    OK(geoplace_problem_init(&problem, sizeof problem));
    problem.sites = 2, problem.files = MANY, problem.current = today;
    problem.rtt = (const uint32_t[]){0, 5, 5, 0}, problem.capacity = (const uint32_t[]){1000, 1001};

    geoplace_migration way = {.struct_size = sizeof way}, sliced = way;
    geoplace_ordering *ordering;
    uint32_t done = 0, slices = 0;
    OK(geoplace_migrate(&problem, goal, WORKSPACE, &way));
    OK(geoplace_migrate_begin(&problem, goal, SECOND_WORKSPACE, &ordering));
    OK(geoplace_migrate_step(ordering, 0, &sliced, &done));
    for (; !done; slices++) OK(geoplace_migrate_step(ordering, 50000, &sliced, &done));
    EXPECT(slices > 20 && sliced.step_count == 2 * MANY && !sliced.spare_proven);
    EXPECT(!memcmp(sliced.steps, way.steps, 2 * MANY * sizeof *way.steps));
    OK(geoplace_migrate_step(ordering, 1, &sliced, &done));
    EXPECT(done && sliced.moved.low == MANY);
    EXPECT(geoplace_migrate_begin(&problem, goal, workspace(0), 100, &ordering) ==
           GEOPLACE_ERROR_WORKSPACE);
}

#define REFUSED(error, change, index)                                                  \
    (reset(), change,                                                                  \
     EXPECT(geoplace_store_check(&problem, &terms, &entry) == GEOPLACE_ERROR_##error), \
     EXPECT(entry == (index)))

static void misuse(void) {
    const uint64_t vast[] = {UINT64_MAX, 1, 0, 0, 0, 0};
    const uint32_t zero[] = {1, 0};
    const uint16_t nowhere[] = {0, 3};
    size_t entry;
    REFUSED(SIZES, terms.sizes = vast, 1);
    REFUSED(WRITES, terms.writes = vast, SIZE_MAX);
    REFUSED(COPIES, terms.copies = zero, 1);
    REFUSED(MAX_COPIES, terms.max_copies = zero, 1);
    REFUSED(LEADERS, terms.current_leaders = nowhere, 1);
    REFUSED(QUORUM, terms.quorum = 3, SIZE_MAX);
    REFUSED(QUORUM, terms.quorum = GEOPLACE_QUORUM_ZONES, 0);
    REFUSED(SLO, terms.slo_share.numerator = 2, 0);
    REFUSED(MIN_GAIN, terms.min_gain = GEOPLACE_MAX_RTT + 1, 0);
    REFUSED(STRETCH, terms.leeway.denominator = 2, 0);
    REFUSED(OPTION, terms.minimise = 2, SIZE_MAX);
    REFUSED(CURRENT, terms.max_moved = 5, SIZE_MAX);
    REFUSED(NULL, terms.capacity = NULL, SIZE_MAX);
    REFUSED(INIT, terms = (geoplace_terms){.struct_size = sizeof terms}, SIZE_MAX);
}

int main(void) {
    planning();
    explaining();
    measuring();
    moving();
    moving_in_slices();
    misuse();
}
