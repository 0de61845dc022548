// What a program built against the header of 0.1.0 passes is still accepted. No number here may
// change. Layouts and names are guarded in tests/compatibility.

#include "test.h"

static void structs_of_the_first_size(void) {
    geoplace_problem problem = example();
    geoplace_options options;
    geoplace_result result = {.struct_size = 128, .ended = UINT64_MAX};
    problem.struct_size = 96, problem.current = best_placement();
    OK(geoplace_options_init(&options, 40));
    OK(geoplace_plan(&problem, &options, WORKSPACE, &result));
    EXPECT(result.cost == 50);

    geoplace_conflict conflict = {.struct_size = 64};
    geoplace_evaluation evaluation = {.struct_size = 80};
    geoplace_failure failure = {.struct_size = 32};
    geoplace_migration migration = {.struct_size = 152};
    OK(geoplace_plan_conflict(&problem, NULL, WORKSPACE, &result, &conflict));
    OK(geoplace_evaluate(&problem, best_placement(), NULL, 0, WORKSPACE, &evaluation));
    OK(geoplace_worst_failure(&problem, best_placement(), 0, WORKSPACE, &failure));
    OK(geoplace_migrate(&problem, best_placement(), WORKSPACE, &migration));

    geoplace_paper_plan paper = {.struct_size = 48};
    geoplace_assignment assignment = {.struct_size = 88};
    geoplace_code code = {.struct_size = 32};
    geoplace_coded_plan coded = {.struct_size = 32};
    geoplace_code_evaluation figures = {.struct_size = 80};
    geoplace_recovery recovery = {.struct_size = 24};
    problem.current = NULL;
    OK(geoplace_plan_paper(&problem, NULL, WORKSPACE, &paper));
    OK(geoplace_assign(&(int64_t){7}, 1, 1, NULL, WORKSPACE, &assignment));
    OK(geoplace_plan_coded(&problem, NULL, WORKSPACE, &result, &code, &coded));
    OK(geoplace_code_evaluate(&problem, &code, NULL, 0, SECOND_WORKSPACE, &figures));
    OK(geoplace_code_recovery(&problem, &code, 0, NULL, 0, SECOND_WORKSPACE, &recovery));
    EXPECT(paper.cost == 50 && assignment.total.low == 7 && figures.cost == 38);
    EXPECT(result.struct_size == 128 && result.ended == UINT64_MAX);
}

// The sizes are those of 64-bit targets.
int main(void) {
    if (sizeof(void *) == 8) structs_of_the_first_size();
}
