// The layouts that programs are already built against, on 64-bit targets. No number here may
// change.

#include "test.h"

#define FIXED(type, size) EXPECT(sizeof(type) == size)
// Fields may follow the one that was last in the first version.
#define GROWS(type, last, offset) EXPECT(offsetof(type, last) == offset)

int main(void) {
    if (sizeof(void *) != 8) return 0;

    FIXED(geoplace_cause, 8);
    GROWS(geoplace_code, generator, 24);
    GROWS(geoplace_detour, rule, 20);
    FIXED(geoplace_int128, 16);
    FIXED(geoplace_ratio, 8);
    FIXED(geoplace_remedy, 20);
    FIXED(geoplace_route, 4);
    FIXED(geoplace_rule, 16);
    FIXED(geoplace_scale, 8);
    FIXED(geoplace_stage, 32);
    FIXED(geoplace_step, 16);
    GROWS(geoplace_violation, value, 24);
    GROWS(geoplace_assignment, total, 72);
    GROWS(geoplace_code_evaluation, extra_fetches, 72);
    GROWS(geoplace_coded_plan, plain_cost, 24);
    GROWS(geoplace_conflict, extra_slots, 56);
    GROWS(geoplace_evaluation, moves, 72);
    GROWS(geoplace_failure, weight, 24);
    GROWS(geoplace_migration, end, 120);
    GROWS(geoplace_options, max_steps, 32);
    GROWS(geoplace_paper_plan, colorings, 40);
    GROWS(geoplace_problem, max_moves, 88);
    GROWS(geoplace_progress, steps, 32);
    GROWS(geoplace_recovery, matrix, 16);
    GROWS(geoplace_result, available, 120);

    // The sizes of the first version are accepted.
    geoplace_problem problem = example();
    geoplace_options options;
    geoplace_result result = {.struct_size = 128};
    problem.struct_size = 96;
    OK(geoplace_options_init(&options, 40));
    OK(geoplace_plan(&problem, &options, WORKSPACE, &result));
    EXPECT(result.cost == 50);
}
