#include <geoplace.h>
#include <stdio.h>

int main(void) {
    // Round trips in microseconds between four sites, and how often each asks for three files.
    const uint32_t rtt[] = {0,    2000, 7000, 2000, 2000, 0,    5000, 2000,
                            7000, 5000, 0,    5000, 2000, 2000, 5000, 0};
    const uint64_t demand[] = {8, 1, 1, 1, 8, 1, 1, 1, 8, 1, 1, 8};
    const uint32_t capacity[] = {1, 1, 1, 1};
    static uint8_t workspace[GEOPLACE_PLAN_WORKSPACE_SIZE(4, 3, 0)];

    geoplace_problem problem;
    geoplace_problem_init(&problem, sizeof problem);
    problem.sites = 4, problem.rtt = rtt, problem.capacity = capacity;
    problem.files = 3, problem.demand = demand;

    geoplace_result result = {.struct_size = sizeof result};
    int32_t error = geoplace_plan(&problem, NULL, workspace, sizeof workspace, &result);
    if (error != GEOPLACE_OK || !result.placement) {
        fprintf(stderr, "%s\n", error ? geoplace_error_text(error) : "there is no plan");
        return 1;
    }
    for (int cell = 0; cell < 4 * 3; cell++)
        if (result.placement[cell]) printf("site %d holds file %d\n", cell / 3, cell % 3);
    printf("average read: %g ms\n", (double)result.cost / (double)result.weight / 1000);
}
