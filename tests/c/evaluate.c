// The figures, routes, faults and migration of given placements.

#include "test.h"

static void latencies(void) {
    geoplace_problem problem = example();
    problem.current = (const uint8_t[CELLS]){0, 0, 1};
    geoplace_evaluation it = {.struct_size = sizeof it};
    OK(geoplace_evaluate(&problem, best_placement(), NULL, 0, WORKSPACE, &it));
    EXPECT(it.cost == 50 && it.weight == 40 && it.moves == 3 && it.lost_files == 0);
    EXPECT_RATIO(it.stretch, 1, 1);
    EXPECT_TABLE(it.floors, uint32_t, 2, 2, 5, 2);
    EXPECT_TABLE(it.site_costs, uint64_t, 18, 4, 10, 18);
    EXPECT_TABLE(it.site_weights, uint64_t, 10, 10, 10, 10);

    OK(geoplace_evaluate(&problem, best_placement(), (const uint16_t[]){0, 1}, 2, WORKSPACE, &it));
    EXPECT(it.lost_files == 1 && it.lost[0] == 1 && it.weight == 29);
    EXPECT_TABLE(it.worst, uint32_t, 7, 5, 5, 5);

    uint8_t blind[CELLS];
    OK(geoplace_blind(&problem, blind));
    EXPECT_TABLE(blind, uint8_t, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 0);
}

static void routes(void) {
    const uint16_t none = GEOPLACE_NO_SITE;
    geoplace_problem problem = example();
    geoplace_route table[2 * FILES];
    OK(geoplace_routes(&problem, best_placement(), NULL, 0, 1, 2, WORKSPACE, table));
    EXPECT_TABLE(table, geoplace_route, {3, none}, {1, none}, {0, 2}, {3, none}, {1, none}, {2, 0});
    OK(geoplace_routes(&problem, best_placement(), &(uint16_t){0}, 1, 1, 1, WORKSPACE, table));
    EXPECT_TABLE(table, geoplace_route, {3, none}, {1, none}, {2, none});
    OK(geoplace_route_of(&problem, best_placement(), NULL, 0, 3, 2, table));
    EXPECT_TABLE(table, geoplace_route, {0, 2});
}

static void failures(void) {
    geoplace_problem problem = example();
    problem.zones = (const uint32_t[]){0, 2, 0, 2};
    geoplace_failure it = {.struct_size = sizeof it};
    OK(geoplace_worst_failure(&problem, best_placement(), GEOPLACE_DOMAIN_SITE, WORKSPACE, &it));
    EXPECT(it.index == 1 && it.lost_files == 1 && it.cost == 41 && it.weight == 29);
    OK(geoplace_worst_failure(&problem, best_placement(), GEOPLACE_DOMAIN_ZONE, WORKSPACE, &it));
    EXPECT(it.index == 2 && it.lost_files == 2 && it.worst == 2);
}

typedef struct {
    int count;
    geoplace_violation violations[8];
    geoplace_detour detours[8];
} findings;

static void keep_violation(void *context, const geoplace_violation *violation) {
    findings *found = context;
    EXPECT(found->count < 8);
    found->violations[found->count++] = *violation;
}

static void keep_detour(void *context, const geoplace_detour *detour) {
    findings *found = context;
    EXPECT(found->count < 8);
    found->detours[found->count++] = *detour;
}

static void violations_and_detours(void) {
    geoplace_problem problem = example();
    problem.rules = (const geoplace_rule[]){{GEOPLACE_RULE_KIND_PIN, GEOPLACE_SCOPE_SITE, 0, 0},
                                            {GEOPLACE_RULE_KIND_ONLY, GEOPLACE_SCOPE_SITE, 0, 2}};
    problem.rule_count = 2;
    findings found = {0};
    OK(geoplace_detours(&problem, WORKSPACE, keep_detour, &found));
    EXPECT(found.count == 1);
    EXPECT_TABLE(found.detours, geoplace_detour,
                 {sizeof(geoplace_detour), .reader = 2, .file = 2, .rtt = 7, .rule = 1});

    problem.capacity = (const uint32_t[]){1, 0, 1, 1}, problem.copies = 2;
    problem.max_latency = (const uint32_t[]){9, 9, 4, 9};
    problem.current = (const uint8_t[CELLS]){0}, problem.max_moves = 3;
    found.count = 0;
    OK(geoplace_violations(&problem, best_placement(), WORKSPACE, keep_violation, &found));
    EXPECT(found.count == 7);
    const geoplace_violation expected[] = {
        {.kind = GEOPLACE_VIOLATION_KIND_CAPACITY, .site = 1, .value = 1},
        {.kind = GEOPLACE_VIOLATION_KIND_COPIES, .file = 0, .value = 1},
        {.kind = GEOPLACE_VIOLATION_KIND_COPIES, .file = 1, .value = 1},
        {.kind = GEOPLACE_VIOLATION_KIND_PIN, .rule = 0},
        {.kind = GEOPLACE_VIOLATION_KIND_BAN, .site = 2, .rule = 1},
        {.kind = GEOPLACE_VIOLATION_KIND_MAX_LATENCY, .site = 2, .value = 5},
        {.kind = GEOPLACE_VIOLATION_KIND_MAX_MOVES, .value = 4},
    };
    for (int index = 0; index < found.count; index++) {
        const geoplace_violation *it = &found.violations[index], *other = &expected[index];
        EXPECT(it->struct_size == sizeof *it && it->kind == other->kind && it->site == other->site);
        EXPECT(it->file == other->file && it->rule == other->rule && it->value == other->value);
    }
}

static void migration(void) {
    geoplace_problem problem = example();
    problem.current = best_placement();
    const uint8_t target[CELLS] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1};
    size_t steps;
    OK(geoplace_migrate_count_steps(&problem, target, &steps));
    size_t size = geoplace_migrate_workspace_size(SITES, FILES, steps);

    geoplace_migration it = {.struct_size = sizeof it};
    OK(geoplace_migrate(&problem, target, workspace(0), size, &it));
    EXPECT(steps == 4 && it.step_count == 4);
    EXPECT_TABLE(it.steps, geoplace_step, {GEOPLACE_ACTION_DELETE, 2, 0, GEOPLACE_NO_SITE},
                 {GEOPLACE_ACTION_COPY, 0, 0, 3}, {GEOPLACE_ACTION_DELETE, 0, 3, GEOPLACE_NO_SITE},
                 {GEOPLACE_ACTION_COPY, 2, 3, 2});
    EXPECT_TABLE(it.spare, uint32_t, 0, 0, 0, 0);
    EXPECT(it.current.cost == 50 && it.quarter.steps == 2 && it.half.moves == 1);
    EXPECT(it.end.cost == 24 && it.end.weight == 40 && it.dropped_count == 0);

    const uint8_t lacking[CELLS] = {0, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 1};
    OK(geoplace_migrate(&problem, lacking, workspace(0), size, &it));
    EXPECT(it.dropped_count == 1 && it.dropped[0] == 0);
}

int main(void) {
    latencies();
    routes();
    failures();
    violations_and_detours();
    migration();
}
