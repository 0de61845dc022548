// The Hungarian method alone: three jobs for four workers, not all of whom can do each.

#include "check.h"

enum { JOBS = 3, WORKERS = 4 };

int main(void) {
    const int64_t NO = GEOPLACE_FORBIDDEN;
    const int64_t costs[JOBS * WORKERS] = {
        4,  1, NO, 9,  // job 0
        2,  0, 5,  NO, // job 1
        NO, 2, 7,  -1, // job 2
    };
    static uint8_t workspace[GEOPLACE_ASSIGN_MIN_WORKSPACE_SIZE(JOBS, WORKERS)];

    geoplace_assignment best = {.struct_size = sizeof best};
    CHECK(geoplace_assign(costs, JOBS, WORKERS, NULL, workspace, sizeof workspace, &best));
    if (best.status != GEOPLACE_STATUS_OPTIMAL) {
        printf("%d jobs have too few workers between them\n", (int)best.witness_row_count);
        return 1;
    }
    for (int job = 0; job < JOBS; job++)
        printf("job %d goes to worker %d\n", job, (int)best.column_of[job]);
    printf("total cost: %lld\n", (long long)best.total.low);
}
