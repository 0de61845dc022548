// Each field of a problem and its options reaches the search, and each field of a result comes
// back.

#include "test.h"

static geoplace_result plan(const geoplace_problem *problem, const geoplace_options *options) {
    geoplace_result result = {.struct_size = sizeof result};
    OK(geoplace_plan(problem, options, WORKSPACE, &result));
    return result;
}

static geoplace_result plan_without_limits(const geoplace_problem *problem) {
    geoplace_options options = default_options();
    options.stretch = GEOPLACE_STRETCH_NONE;
    return plan(problem, &options);
}

// Three sites in a one-way ring. At the floor each must differ from the next, with only two files.
static geoplace_problem odd_ring(void) {
    static const uint32_t rtt[] = {0, 2, 3, 3, 0, 2, 2, 3, 0};
    geoplace_problem problem = example();
    problem.sites = 3, problem.rtt = rtt, problem.files = 2, problem.demand = NULL;
    return problem;
}

static void stretches(void) {
    geoplace_problem problem = example();
    geoplace_result result = plan(&problem, NULL);
    EXPECT(result.struct_size == sizeof result && result.status == GEOPLACE_STATUS_OPTIMAL);
    EXPECT(result.cost == 50 && result.bound == 50 && result.weight == 40 && result.steps > 0);
    EXPECT(!memcmp(result.placement, best_placement(), CELLS) && result.slot_prices);
    EXPECT_RATIO(result.stretch, 1, 1);

    result = plan_without_limits(&problem);
    EXPECT(result.cost == 24);
    EXPECT_RATIO(result.stretch, 7, 5);

    geoplace_options options = default_options();
    options.stretch = GEOPLACE_STRETCH_AT_MOST;
    options.max_stretch = (geoplace_ratio){139, 100};
    EXPECT(plan(&problem, &options).cost == 50);
    options.max_stretch = (geoplace_ratio){140, 100};
    EXPECT(plan(&problem, &options).cost == 24);

    problem = odd_ring();
    result = plan(&problem, NULL);
    EXPECT_RATIO(result.stretch, 3, 2);
    EXPECT_RATIO(result.stretch_bound, 3, 2);
}

static void rules(void) {
    geoplace_problem problem = example();
    const geoplace_rule rules[] = {
        {GEOPLACE_RULE_KIND_PIN, GEOPLACE_SCOPE_SITE, 0, 1},
        {GEOPLACE_RULE_KIND_ONLY, GEOPLACE_SCOPE_REGION, 70, 0},
        {GEOPLACE_RULE_KIND_FORBID, GEOPLACE_SCOPE_SITE, 3, 0},
    };
    problem.regions = (const uint32_t[]){9, 9, 70, 70};
    problem.rules = rules, problem.rule_count = 3;
    EXPECT_TABLE(plan_without_limits(&problem).placement, uint8_t, 0, 1, 0, 0, 1, 0, 1, 0, 0);

    problem = example();
    problem.max_latency = (const uint32_t[]){2, 2, 5, GEOPLACE_NO_LIMIT};
    EXPECT(plan_without_limits(&problem).cost == 50);

    problem = example();
    problem.current = best_placement(), problem.max_moves = 0;
    EXPECT(plan_without_limits(&problem).cost == 50);
    problem.max_moves = GEOPLACE_UNLIMITED;
    EXPECT(plan_without_limits(&problem).moves == 2);

    // The site with a zone to itself must hold a copy of everything.
    problem = example();
    problem.capacity = (const uint32_t[]){1, 1, 3, 1}, problem.copies = 2;
    problem.zones = (const uint32_t[]){0, 0, 1, 0};
    EXPECT(plan_without_limits(&problem).status == GEOPLACE_STATUS_OPTIMAL);
    problem.zones = (const uint32_t[]){0, 0, 0, 1};
    EXPECT(plan_without_limits(&problem).status == GEOPLACE_STATUS_IMPOSSIBLE);
}

static geoplace_result refuted(const geoplace_problem *problem, uint32_t witness) {
    geoplace_options options = default_options();
    options.stretch = GEOPLACE_STRETCH_AT_MOST;
    geoplace_result result = plan(problem, &options);
    EXPECT(result.status == GEOPLACE_STATUS_IMPOSSIBLE && !result.placement);
    EXPECT(result.witness == witness);
    return result;
}

static void witnesses(void) {
    geoplace_problem problem = example();
    problem.copies = 2;
    geoplace_result result = refuted(&problem, GEOPLACE_WITNESS_SLOTS);
    EXPECT(result.needed == 6 && result.available == 4);

    problem = example();
    problem.max_latency = (const uint32_t[]){9, 9, 4, 9};
    result = refuted(&problem, GEOPLACE_WITNESS_READER);
    EXPECT(result.witness_index == 2 && result.available == 1);

    problem = example();
    problem.regions = (const uint32_t[]){0, 0, 0, 0};
    problem.rules = &(geoplace_rule){GEOPLACE_RULE_KIND_FORBID, GEOPLACE_SCOPE_REGION, 0, 2};
    problem.rule_count = 1;
    EXPECT(refuted(&problem, GEOPLACE_WITNESS_FILE).witness_index == 2);

    problem = odd_ring();
    result = refuted(&problem, GEOPLACE_WITNESS_CROWDED);
    EXPECT(result.witness_site_count == 3);
    EXPECT_TABLE(result.witness_sites, uint16_t, 0, 1, 2);

    // In a ring of five no three sites need differ, but each file takes three of the five slots.
    problem.sites = 5, problem.capacity = (const uint32_t[]){1, 1, 1, 1, 1};
    uint32_t rtt[5 * 5];
    for (int cell = 0; cell < 5 * 5; cell++) rtt[cell] = cell % 5 == (cell / 5 + 1) % 5 ? 2 : 3;
    problem.rtt = rtt;
    result = refuted(&problem, GEOPLACE_WITNESS_WEIGHTS);
    const uint64_t *weights = result.witness_weights;
    uint64_t all = 0, lightest = UINT64_MAX;
    for (int site = 0; site < 5; site++) {
        uint64_t holders = weights[site] + weights[(site + 1) % 5] + weights[(site + 3) % 5];
        all += weights[site], lightest = holders < lightest ? holders : lightest;
    }
    EXPECT(result.available == all && result.needed == 2 * lightest && result.needed > all);
}

static geoplace_conflict explained(const geoplace_problem *problem, uint32_t status) {
    geoplace_options options = default_options();
    options.stretch = GEOPLACE_STRETCH_AT_MOST;
    geoplace_result result = {.struct_size = sizeof result};
    geoplace_conflict conflict = {.struct_size = sizeof conflict};
    size_t size =
        geoplace_plan_conflict_workspace_size(problem->sites, problem->files, problem->rule_count);
    OK(geoplace_plan_conflict(problem, &options, workspace(0), size, &result, &conflict));
    EXPECT(result.status == status && (result.witness != 0) == (conflict.cause_count != 0));
    return conflict;
}

static void conflicts(void) {
    geoplace_problem problem = example();
    EXPECT(explained(&problem, GEOPLACE_STATUS_UNDECIDED).remedy_count == 0);

    problem.copies = 2;
    geoplace_conflict it = explained(&problem, GEOPLACE_STATUS_IMPOSSIBLE);
    EXPECT(it.irreducible && it.cause_count == 1 && it.remedy_count == 2 && it.waiver_count == 0);
    EXPECT(it.causes[0].kind == GEOPLACE_REQUIREMENT_COPIES);
    EXPECT_TABLE(it.remedies, geoplace_remedy,
                 {.kind = GEOPLACE_REQUIREMENT_COPIES, .value = 1},
                 {.kind = GEOPLACE_REQUIREMENT_SLOTS});
    EXPECT(it.extra_slots[0] + it.extra_slots[1] + it.extra_slots[2] + it.extra_slots[3] >= 2);

    problem = example();
    problem.max_latency = (const uint32_t[]){9, 9, 4, 9};
    it = explained(&problem, GEOPLACE_STATUS_IMPOSSIBLE);
    EXPECT_TABLE(it.causes, geoplace_cause, {GEOPLACE_REQUIREMENT_MAX_LATENCY, 2});
    EXPECT_TABLE(it.remedies, geoplace_remedy, {GEOPLACE_REQUIREMENT_MAX_LATENCY, 2, 5, {0, 0}});

    problem = odd_ring();
    it = explained(&problem, GEOPLACE_STATUS_IMPOSSIBLE);
    EXPECT_TABLE(it.remedies, geoplace_remedy, {GEOPLACE_REQUIREMENT_STRETCH, 0, 0, {3, 2}});
}

static int32_t stop_at_once(void *calls, const geoplace_progress *progress) {
    EXPECT(progress->struct_size == sizeof *progress && progress->steps > 0);
    EXPECT(!progress->has_plan && progress->cost == 0);
    return ++*(int *)calls;
}

static void budgets(void) {
    geoplace_problem problem = example();
    geoplace_options options = default_options();
    options.max_steps = 0;
    EXPECT(plan(&problem, &options).status == GEOPLACE_STATUS_UNDECIDED);

    int calls = 0;
    options = default_options();
    options.stop = stop_at_once, options.context = &calls;
    EXPECT(plan(&problem, &options).status == GEOPLACE_STATUS_UNDECIDED && calls == 1);

    int32_t flag = 0;
    options.stop = geoplace_stop_if_set, options.context = &flag;
    EXPECT(plan(&problem, &options).status == GEOPLACE_STATUS_OPTIMAL);
    flag = 1;
    EXPECT(plan(&problem, &options).status == GEOPLACE_STATUS_UNDECIDED);
}

// What ends each of the three searches that fill in a result.
static void expect_ended(const geoplace_options *options, uint64_t ended) {
    geoplace_problem problem = example();
    EXPECT(plan(&problem, options).ended == ended);

    geoplace_result result = {.struct_size = sizeof result, .ended = UINT64_MAX};
    geoplace_code code = {.struct_size = sizeof code};
    geoplace_coded_plan coded = {.struct_size = sizeof coded};
    OK(geoplace_plan_coded(&problem, options, WORKSPACE, &result, &code, &coded));
    EXPECT(result.ended == ended);

    geoplace_conflict conflict = {.struct_size = sizeof conflict};
    problem.copies = 2, result.ended = UINT64_MAX;
    OK(geoplace_plan_conflict(&problem, options, WORKSPACE, &result, &conflict));
    EXPECT(result.ended == ended);
}

static void endings(void) {
    geoplace_options options = default_options();
    expect_ended(&options, GEOPLACE_ENDED_FINISHED);
    options.stop = geoplace_stop_if_set, options.context = &(int32_t){1};
    expect_ended(&options, GEOPLACE_ENDED_CALLBACK);
    options = default_options();
    options.max_steps = 0;
    expect_ended(&options, GEOPLACE_ENDED_STEPS);

    geoplace_problem problem = example();
    geoplace_result result = {.struct_size = sizeof result};
    size_t least = geoplace_plan_min_workspace_size(SITES, FILES, 0);
    OK(geoplace_plan(&problem, NULL, workspace(0), least, &result));
    EXPECT(result.status == GEOPLACE_STATUS_FEASIBLE && result.ended == GEOPLACE_ENDED_MEMORY);
}

static void the_least_workspace_at_any_address(void) {
    geoplace_problem problem = example();
    size_t size = geoplace_plan_min_workspace_size(SITES, FILES, 0);
    for (int offset = 0; offset < 8; offset++) {
        geoplace_result result = {.struct_size = sizeof result};
        OK(geoplace_plan(&problem, NULL, workspace(0) + offset, size, &result));
        EXPECT(result.status != GEOPLACE_STATUS_IMPOSSIBLE && result.bound <= 50);
    }
}

int main(void) {
    stretches();
    rules();
    witnesses();
    conflicts();
    budgets();
    endings();
    the_least_workspace_at_any_address();
}
