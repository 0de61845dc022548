// Proves the best plan for plan.c's 16 sites by 8 files, in half the flash and 16 KiB of RAM.

#include "board/board.h"
#include "ring.h"

static const uint32_t capacity[SITES] = {2, 1, 1, 0, 3, 1, 1, 2, 1, 1, 0, 1, 2, 1, 1, 1};

static uint8_t workspace[GEOPLACE_PLAN_SMALL_PROVE_WORKSPACE_SIZE(SITES, FILES, 0)];
static geoplace_problem problem;
static geoplace_result result;

int main(void) {
    observe();
    describe(&problem, capacity);
    result.struct_size = sizeof result;
    if (geoplace_plan_small_prove(&problem, NULL, workspace, sizeof workspace, &result) != GEOPLACE_OK)
        return 1;
    show(&result);
    return result.status == GEOPLACE_STATUS_OPTIMAL ? 0 : 1;
}
