// Every kind of misuse gives its own error with a text, and leaves the outputs untouched.

#include "test.h"

// Every call below writes here, if anywhere.
static union {
    geoplace_result result;
    geoplace_evaluation evaluation;
    geoplace_failure failure;
    geoplace_migration migration;
    geoplace_assignment assignment;
    geoplace_paper_plan paper;
    geoplace_code_evaluation code_evaluation;
    geoplace_recovery recovery;
    geoplace_code code;
    geoplace_coded_plan coded;
    geoplace_route routes[CELLS];
    uint8_t bytes[256];
    uint32_t words[16];
    uint64_t longs[16];
    int64_t costs[16];
} out, before;

static void mark(size_t struct_size) {
    memset(&out, 0xA5, sizeof out);
    out.result.struct_size = (uint32_t)struct_size;
    memcpy(&before, &out, sizeof out);
}

#define REFUSED(error, member, call) REFUSED_WITH(GEOPLACE_ERROR_##error, member, call)
#define REFUSED_WITH(error, member, call)              \
    (mark(sizeof out.member), EXPECT((call) == error), \
     EXPECT(!memcmp(out.bytes, before.bytes, sizeof out.bytes)))

// An address that is off by one byte.
#define ASKEW(pointer) ((void *)((uintptr_t)(pointer) + 1))

static geoplace_problem problem;
static geoplace_options options;

// Spoils a sound call of the planner by one assignment.
#define PLAN_REFUSED(error, change)                            \
    (problem = example(), options = default_options(), change, \
     REFUSED_WITH(GEOPLACE_ERROR_##error, result,              \
                  geoplace_plan(&problem, &options, WORKSPACE, &out.result)))

static void problems(void) {
    PLAN_REFUSED(NULL, problem.rtt = NULL);
    PLAN_REFUSED(NULL, problem.capacity = NULL);
    PLAN_REFUSED(NULL, problem.rule_count = 1);
    PLAN_REFUSED(MISALIGNED, problem.rtt = ASKEW(problem.rtt));
    PLAN_REFUSED(MISALIGNED, problem.demand = ASKEW(problem.demand));
    PLAN_REFUSED(OVERLAP, problem.current = workspace(0) + 100);
    PLAN_REFUSED(STRUCT_SIZE, problem.struct_size = 0);
    PLAN_REFUSED(STRUCT_SIZE, problem.struct_size = 88);
    PLAN_REFUSED(STRUCT_SIZE, problem.struct_size = 4096);
    PLAN_REFUSED(SITES, problem.sites = 0);
    PLAN_REFUSED(SITES, problem.sites = UINT32_MAX);
    PLAN_REFUSED(FILES, problem.files = 0);
    PLAN_REFUSED(FILES, problem.files = GEOPLACE_MAX_FILES + 1);
    PLAN_REFUSED(CELLS, (problem.sites = GEOPLACE_MAX_SITES, problem.files = GEOPLACE_MAX_FILES));
    PLAN_REFUSED(COPIES, problem.copies = 0);
    PLAN_REFUSED(CURRENT, problem.max_moves = 1);

    const uint32_t slow[SITES * SITES] = {[6] = GEOPLACE_MAX_RTT + 1}, zones[] = {0, 0, SITES, 0};
    const uint64_t heavy[CELLS] = {UINT64_MAX, 2};
    size_t entry;
    PLAN_REFUSED(DEMAND, problem.demand = heavy);
    EXPECT(geoplace_problem_check(&problem, &entry) == GEOPLACE_ERROR_DEMAND && entry == SIZE_MAX);
    PLAN_REFUSED(RTT, problem.rtt = slow);
    EXPECT(geoplace_problem_check(&problem, &entry) == GEOPLACE_ERROR_RTT && entry == 6);
    PLAN_REFUSED(ZONES, problem.zones = zones);
    EXPECT(geoplace_problem_check(&problem, NULL) == GEOPLACE_ERROR_ZONES);

    const geoplace_rule bad[] = {{0, 0, 0, 0}, {4, 0, 0, 0},     {1, 2, 0, 0},
                                 {1, 1, 0, 0}, {1, 0, SITES, 0}, {1, 0, 0, FILES}};
    for (size_t rule = 0; rule < sizeof bad / sizeof *bad; rule++)
        PLAN_REFUSED(RULES, (problem.rules = &bad[rule], problem.rule_count = 1));
    PLAN_REFUSED(OVERFLOW, (problem.rules = bad, problem.rule_count = SIZE_MAX / 8));
}

static void arguments(void) {
    PLAN_REFUSED(OPTION, options.stretch = 3);
    PLAN_REFUSED(STRUCT_SIZE, options.struct_size = 4);
    PLAN_REFUSED(STRETCH, (options.stretch = 1, options.max_stretch.denominator = 0));
    PLAN_REFUSED(STRETCH, (options.stretch = 1, options.max_stretch.denominator = 2));

    geoplace_result *result = &out.result;
    size_t least = geoplace_plan_min_workspace_size(SITES, FILES, 0);
    REFUSED(NULL, result, geoplace_plan(NULL, NULL, WORKSPACE, result));
    REFUSED(NULL, result, geoplace_plan(&problem, NULL, NULL, least, result));
    REFUSED(NULL, result, geoplace_plan(&problem, NULL, WORKSPACE, NULL));
    REFUSED(MISALIGNED, result, geoplace_plan(ASKEW(&problem), NULL, WORKSPACE, result));
    REFUSED(MISALIGNED, result, geoplace_plan(&problem, ASKEW(&options), WORKSPACE, result));
    REFUSED(MISALIGNED, result, geoplace_plan(&problem, NULL, WORKSPACE, ASKEW(result)));
    REFUSED(WORKSPACE, result, geoplace_plan(&problem, NULL, workspace(0), least - 1, result));
    REFUSED(WORKSPACE, result, geoplace_plan(&problem, NULL, NULL, 0, result));
    REFUSED(OVERFLOW, result, geoplace_plan(&problem, NULL, workspace(0), SIZE_MAX, result));
    REFUSED(STRUCT_SIZE, failure, geoplace_plan(&problem, NULL, WORKSPACE, result));
    REFUSED(NULL, bytes, geoplace_problem_init(NULL, sizeof problem));
    REFUSED(STRUCT_SIZE, bytes, geoplace_options_init((void *)&out, sizeof(void *)));
}

static void placements(void) {
    const uint8_t *good = best_placement(), bad[CELLS] = {[CELLS - 1] = 2};
    const uint16_t nowhere = SITES;
    REFUSED(NULL, evaluation,
            geoplace_evaluate(&problem, NULL, NULL, 0, WORKSPACE, &out.evaluation));
    REFUSED(NULL, evaluation,
            geoplace_evaluate(&problem, good, NULL, 1, WORKSPACE, &out.evaluation));
    REFUSED(PLACEMENT, evaluation,
            geoplace_evaluate(&problem, bad, NULL, 0, WORKSPACE, &out.evaluation));
    REFUSED(SITE, evaluation,
            geoplace_evaluate(&problem, good, &nowhere, 1, WORKSPACE, &out.evaluation));
    REFUSED(PLACEMENT, routes,
            geoplace_routes(&problem, bad, NULL, 0, 0, 4, WORKSPACE, out.routes));
    REFUSED(SITE, routes, geoplace_routes(&problem, good, NULL, 0, 1, 4, WORKSPACE, out.routes));
    REFUSED(SITE, routes,
            geoplace_routes(&problem, good, NULL, 0, 2, UINT32_MAX, WORKSPACE, out.routes));
    REFUSED(WORKSPACE, routes, geoplace_routes(&problem, good, NULL, 0, 0, 4, NULL, 0, out.routes));
    REFUSED(FILE, routes, geoplace_route_of(&problem, good, NULL, 0, 0, FILES, out.routes));
    REFUSED(NULL, result, geoplace_plan_conflict(&problem, NULL, WORKSPACE, &out.result, NULL));
    REFUSED(OPTION, failure, geoplace_worst_failure(&problem, good, 2, WORKSPACE, &out.failure));
    REFUSED(NULL, bytes, geoplace_violations(&problem, good, WORKSPACE, NULL, NULL));
    REFUSED(NULL, bytes, geoplace_detours(&problem, WORKSPACE, NULL, NULL));
    REFUSED(NULL, bytes, geoplace_blind(&problem, NULL));
    REFUSED(CURRENT, migration, geoplace_migrate(&problem, good, WORKSPACE, &out.migration));

    // A plan must not be lent to a call along with the workspace that it lives in.
    geoplace_result plan = {.struct_size = sizeof plan};
    OK(geoplace_plan(&problem, NULL, WORKSPACE, &plan));
    REFUSED(OVERLAP, evaluation,
            geoplace_evaluate(&problem, plan.placement, NULL, 0, WORKSPACE, &out.evaluation));
    EXPECT(!memcmp(plan.placement, good, CELLS));
}

static void codes(void) {
    const uint8_t ones[] = {1, 1}, zeros[] = {0, 0}, *missing[] = {ones, NULL};
    const uint8_t *inside[] = {ones, out.bytes + 1};
    REFUSED(NULL, bytes, geoplace_encode(ones, missing, 2, 2, out.bytes));
    REFUSED(OVERLAP, bytes, geoplace_encode(ones, inside, 2, 2, out.bytes));
    REFUSED(OVERFLOW, bytes, geoplace_decode(ones, missing, 2, SIZE_MAX, out.bytes));
    REFUSED(CODE, bytes, geoplace_decode(zeros, missing, 2, 2, out.bytes));

    geoplace_code code;
    OK(geoplace_code_init(&code, sizeof code));
    code.files = FILES, code.slots = SITES;
    code.holders = (const uint16_t[]){0, 1, 2, 3}, code.generator = best_placement();
    geoplace_recovery *recovery = &out.recovery;
    REFUSED(SITE, recovery,
            geoplace_code_recovery(&problem, &code, 4, NULL, 0, WORKSPACE, recovery));
    REFUSED(NULL, recovery,
            geoplace_code_recovery(&problem, NULL, 0, NULL, 0, WORKSPACE, recovery));
    code.files = 2;
    REFUSED(CODE, code_evaluation,
            geoplace_code_evaluate(&problem, &code, NULL, 0, WORKSPACE, &out.code_evaluation));
    REFUSED(WORKSPACE, code, geoplace_code_mds(&problem, workspace(0), 32, &out.code));
    REFUSED(NULL, coded, geoplace_plan_coded(&problem, NULL, WORKSPACE, NULL, &code, &out.coded));
    REFUSED(NULL, result, geoplace_plan_coded(&problem, NULL, WORKSPACE, &out.result, &code, NULL));
    code.struct_size = 0;
    REFUSED(STRUCT_SIZE, bytes, geoplace_code_check(&problem, &code, WORKSPACE, NULL));
}

static void steps(void) {
    const double values[] = {1, -1}, degrees[] = {0, 91};
    REFUSED(RTT, words, geoplace_micros(values, 2, out.words));
    REFUSED(DEMAND, longs, geoplace_weights(values, 2, out.longs, NULL));
    REFUSED(COORDINATES, words, geoplace_estimated_rtt(degrees, values, 2, out.words));
    REFUSED(RTT, words, geoplace_shortest_paths(out.words, 3, NULL, &out.words[9]));
    REFUSED(MISALIGNED, words, geoplace_floors(&problem, ASKEW(out.words)));

    const uint64_t loop[SITES] = {1};
    const uint8_t colorless[CELLS] = {0};
    REFUSED(GRAPH, longs, geoplace_graph_extended(&problem, loop, out.longs));
    REFUSED(NULL, words,
            geoplace_colorings(&problem, NULL, NULL, WORKSPACE, NULL, NULL, out.words));
    REFUSED(COLORING, costs, geoplace_color_costs(&problem, colorless, out.costs));
    REFUSED(COLORING, longs, geoplace_recovery_graph(&problem, colorless, out.longs));

    const int64_t costs[] = {1};
    geoplace_assignment *assignment = &out.assignment;
    REFUSED(NULL, assignment, geoplace_assign(NULL, 1, 1, NULL, WORKSPACE, assignment));
    REFUSED(WORKSPACE, assignment,
            geoplace_assign(costs, 1, 1, NULL, workspace(0), 40, assignment));
    REFUSED(OVERFLOW, assignment,
            geoplace_assign(costs, UINT32_MAX, UINT32_MAX, NULL, WORKSPACE, assignment));

    problem.copies = 2;
    REFUSED(UNSUPPORTED, paper, geoplace_plan_paper(&problem, NULL, WORKSPACE, &out.paper));
    problem.files = 5, problem.demand = NULL;
    REFUSED(CAPACITY, longs, geoplace_graph_nearest(&problem, out.longs));
}

static void texts(void) {
    const char *unknown = geoplace_error_text(1);
    EXPECT(!strcmp(geoplace_error_text(INT32_MIN), unknown));
    for (int32_t error = GEOPLACE_OK; error >= GEOPLACE_ERROR_MIN_GAIN; error--)
        EXPECT(strcmp(geoplace_error_text(error), unknown));
    EXPECT(strstr(geoplace_error_text(GEOPLACE_ERROR_NULL), "NULL"));
    EXPECT(strstr(geoplace_error_text(GEOPLACE_ERROR_RULES), "rules"));
    EXPECT(strstr(geoplace_error_text(GEOPLACE_ERROR_COORDINATES), "latitude"));
    EXPECT(!strcmp(geoplace_version(), GEOPLACE_VERSION));
}

int main(void) {
    problems();
    arguments();
    placements();
    codes();
    steps();
    texts();
}
