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
    the_small_planner_finds_the_best_plan();
}
