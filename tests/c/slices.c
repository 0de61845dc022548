// Planning in slices, and without the proof.

#include "test.h"

static geoplace_result blank(void) {
    geoplace_result result;
    memset(&result, 0, sizeof result);
    result.struct_size = sizeof result;
    return result;
}

static void any_slicing_gives_the_plan_of_one_call(uint64_t max_steps, uint64_t slice) {
    const geoplace_problem problem = example();
    geoplace_options options = default_options();
    geoplace_result whole = blank(), result = blank();
    geoplace_search *search;
    options.max_steps = max_steps;
    OK(geoplace_plan(&problem, &options, workspace(1), geoplace_plan_workspace_size(SITES, FILES, 0),
                     &whole));
    OK(geoplace_plan_begin(&problem, &options, NULL, workspace(0) + 1,
                           geoplace_plan_begin_workspace_size(SITES, FILES, 0), &search));
    do OK(geoplace_plan_step(search, slice, &result));
    while (result.ended == GEOPLACE_ENDED_PAUSED);
    EXPECT(result.status == whole.status && result.ended == whole.ended);
    EXPECT(result.cost == whole.cost && result.bound == whole.bound);
    EXPECT(result.steps == whole.steps && result.weight == 40);
    EXPECT(!whole.placement || !memcmp(result.placement, whole.placement, CELLS));
}

static void a_search_starts_from_the_last_plan(void) {
    const geoplace_problem problem = example();
    geoplace_result last = blank(), result = blank();
    geoplace_search *search;
    last.placement = best_placement();
    OK(geoplace_plan_begin(&problem, NULL, &last, WORKSPACE, &search));
    while (!result.placement) OK(geoplace_plan_step(search, 1, &result));
    EXPECT(result.ended == GEOPLACE_ENDED_PAUSED && !memcmp(result.placement, last.placement, CELLS));
    EXPECT(geoplace_plan_begin(&problem, NULL, &result, WORKSPACE, &search) == GEOPLACE_ERROR_OVERLAP);
}

static void the_callback_ends_a_search(void) {
    const geoplace_problem problem = example();
    geoplace_options options = default_options();
    geoplace_result result = blank();
    geoplace_search *search;
    int32_t flag = 1;
    options.stop = geoplace_stop_if_set, options.context = &flag;
    OK(geoplace_plan_begin(&problem, &options, NULL, WORKSPACE, &search));
    OK(geoplace_plan_step(search, GEOPLACE_UNLIMITED, &result));
    EXPECT(result.ended == GEOPLACE_ENDED_CALLBACK);
}

static void misuse_is_refused(void) {
    const uint32_t slow[SITES * SITES] = {[6] = GEOPLACE_MAX_RTT + 1};
    const size_t least = geoplace_plan_begin_min_workspace_size(SITES, FILES, 0);
    geoplace_problem problem = example();
    geoplace_result result = blank();
    geoplace_search *search = NULL;
    EXPECT(geoplace_plan_step(search, 1, &result) == GEOPLACE_ERROR_NULL);
    EXPECT(geoplace_plan_begin(&problem, NULL, NULL, WORKSPACE, NULL) == GEOPLACE_ERROR_NULL);
    EXPECT(geoplace_plan_begin(&problem, NULL, NULL, workspace(0), least - 1, &search) ==
           GEOPLACE_ERROR_WORKSPACE);
    problem.rtt = slow;
    OK(geoplace_plan_begin(&problem, NULL, NULL, workspace(0), least, &search));
    for (int again = 0; again < 2; again++)
        EXPECT(geoplace_plan_step(search, 1000, &result) == GEOPLACE_ERROR_RTT);
    memset(workspace(0), 0, least);
    EXPECT(geoplace_plan_step(search, 1, &result) == GEOPLACE_ERROR_WORKSPACE);
}

static void a_store_in_slices_gives_the_plan_of_one_call(void) {
    const geoplace_problem problem = example();
    geoplace_result whole = blank(), result = blank();
    geoplace_store_result more;
    geoplace_store_search *search;
    more.struct_size = sizeof more;
    OK(geoplace_store_plan(&problem, NULL, NULL, SECOND_WORKSPACE, &whole, &more));
    OK(geoplace_store_plan_begin(&problem, NULL, NULL, NULL, NULL, workspace(0) + 1,
                                 geoplace_store_plan_begin_workspace_size(SITES, FILES, 0), &search));
    do OK(geoplace_store_plan_step(search, 100, &result, &more));
    while (result.ended == GEOPLACE_ENDED_PAUSED);
    EXPECT(result.status == GEOPLACE_STATUS_OPTIMAL && more.objective.low == 50);
    EXPECT(result.steps == whole.steps && !memcmp(result.placement, whole.placement, CELLS));
}

static void a_store_starts_from_its_last_plan_and_checks_its_tables_in_slices(void) {
    const geoplace_problem problem = example();
    geoplace_result last = blank(), result = blank();
    geoplace_store_result last_store = {.struct_size = sizeof last_store}, more = last_store;
    geoplace_store_search *search;
    OK(geoplace_store_plan(&problem, NULL, NULL, SECOND_WORKSPACE, &last, &last_store));
    OK(geoplace_store_plan_begin(&problem, NULL, NULL, &last, &last_store, WORKSPACE, &search));
    while (!result.placement) OK(geoplace_store_plan_step(search, 1, &result, &more));
    EXPECT(!memcmp(result.placement, last.placement, CELLS));
    OK(geoplace_store_plan_step(search, GEOPLACE_UNLIMITED, &result, &more));
    EXPECT(result.status == GEOPLACE_STATUS_OPTIMAL && result.steps < last.steps);
    EXPECT(geoplace_store_plan_begin(&problem, NULL, NULL, NULL, &more, WORKSPACE, &search) ==
           GEOPLACE_ERROR_OVERLAP);

    geoplace_terms terms;
    OK(geoplace_terms_init(&terms, sizeof terms));
    terms.copies = (const uint32_t[FILES]){1, 0, 1};
    OK(geoplace_store_plan_begin(&problem, &terms, NULL, NULL, NULL, WORKSPACE, &search));
    EXPECT(geoplace_store_plan_step(search, 1000, &result, &more) == GEOPLACE_ERROR_COPIES);
}

// With a gap of all the cost, the first plan will do.
static void a_gap_ends_each_search(void) {
    geoplace_problem problem = example();
    geoplace_options options = default_options();
    geoplace_result whole = blank(), result = blank();
    geoplace_store_result more = {.struct_size = sizeof more};
    geoplace_search *search;
    geoplace_store_search *store_search;
    options.gap = (geoplace_ratio){1, 1};
    OK(geoplace_plan(&problem, &options, SECOND_WORKSPACE, &whole));
    OK(geoplace_plan_begin(&problem, &options, NULL, WORKSPACE, &search));
    OK(geoplace_plan_step(search, GEOPLACE_UNLIMITED, &result));
    EXPECT(whole.ended == GEOPLACE_ENDED_GAP && result.ended == GEOPLACE_ENDED_GAP);
    EXPECT(whole.status == GEOPLACE_STATUS_FEASIBLE && whole.bound < whole.cost);

    OK(geoplace_store_plan(&problem, NULL, &options, SECOND_WORKSPACE, &whole, &more));
    OK(geoplace_store_plan_begin(&problem, NULL, &options, NULL, NULL, WORKSPACE, &store_search));
    OK(geoplace_store_plan_step(store_search, GEOPLACE_UNLIMITED, &result, &more));
    EXPECT(whole.ended == GEOPLACE_ENDED_GAP && result.ended == GEOPLACE_ENDED_GAP);
    EXPECT(strstr(geoplace_ended_text(whole.ended), "gap"));

    options.gap.denominator = 0;
    EXPECT(geoplace_plan(&problem, &options, WORKSPACE, &result) == GEOPLACE_ERROR_OPTION);
    EXPECT(geoplace_plan_begin(&problem, &options, NULL, WORKSPACE, &search) ==
           GEOPLACE_ERROR_OPTION);
}

static void packing_in_slices_gives_the_bytes_of_one_call(void) {
    const geoplace_problem problem = example();
    const size_t size = GEOPLACE_PACKED_SIZE(SITES, FILES) + GEOPLACE_PACKING_SIZE;
    geoplace_packed whole = {.struct_size = sizeof whole}, sliced = whole;
    geoplace_packing *packing;
    uint32_t done = 0;
    OK(geoplace_pack(&problem, best_placement(), NULL, SECOND_WORKSPACE, &whole));
    OK(geoplace_pack_begin(&problem, NULL, best_placement(), NULL, workspace(0) + 1, size, &packing));
    while (!done) OK(geoplace_pack_step(packing, 1, &sliced, &done));
    EXPECT(sliced.size == whole.size && !memcmp(sliced.bytes, whole.bytes, whole.size));

    EXPECT(geoplace_pack_begin(&problem, NULL, best_placement(), NULL, workspace(0),
                               GEOPLACE_PACKING_SIZE - 1, &packing) == GEOPLACE_ERROR_WORKSPACE);
    OK(geoplace_pack_begin(&problem, NULL, best_placement(), NULL, workspace(0),
                           GEOPLACE_PACKING_SIZE + whole.size - 1, &packing));
    EXPECT(geoplace_pack_step(packing, GEOPLACE_UNLIMITED, &sliced, &done) == GEOPLACE_ERROR_OUTPUT);
}

static void the_small_planner_finds_the_best_plan(void) {
    const geoplace_problem problem = example();
    const size_t size = geoplace_plan_small_workspace_size(SITES, FILES, 0);
    geoplace_result result = blank();
    EXPECT(geoplace_plan_small(&problem, NULL, workspace(0), size - 1, &result) ==
           GEOPLACE_ERROR_WORKSPACE);
    OK(geoplace_plan_small(&problem, NULL, workspace(0), size, &result));
    EXPECT(result.status == GEOPLACE_STATUS_FEASIBLE && result.ended == GEOPLACE_ENDED_FINISHED);
    EXPECT(result.cost == 50 && result.bound < 50);
}

int main(void) {
    for (uint64_t slice = 1; slice < 100000; slice *= 7) {
        any_slicing_gives_the_plan_of_one_call(GEOPLACE_UNLIMITED, slice);
        any_slicing_gives_the_plan_of_one_call(50000 / slice, slice);
    }
    a_search_starts_from_the_last_plan();
    the_callback_ends_a_search();
    misuse_is_refused();
    a_store_in_slices_gives_the_plan_of_one_call();
    a_store_starts_from_its_last_plan_and_checks_its_tables_in_slices();
    a_gap_ends_each_search();
    packing_in_slices_gives_the_bytes_of_one_call();
    the_small_planner_finds_the_best_plan();
}
